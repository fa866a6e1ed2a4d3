// Just enough of SQL's syntax to tell what kind a statement is before SQLite sees it. Text ends with a NUL.
import { isDigit } from '../support/text';

const SEMICOLON = 0x3b;

/** Past white space, byte order marks and comments. */
export function skipSpace(at: usize): usize {
  while (true) {
    const byte = load<u8>(at);
    if (byte == 0x20 || (byte >= 0x09 && byte <= 0x0d)) at++;
    else if (byte == 0xef && load<u8>(at, 1) == 0xbb && load<u8>(at, 2) == 0xbf) at += 3;
    else if (byte == 0x2d && load<u8>(at, 1) == 0x2d) at = endOfLine(at);
    else if (byte == 0x2f && load<u8>(at, 1) == 0x2a) at = endOfComment(at + 2);
    else return at;
  }
}

/** Past empty statements too. */
export function skipToStatement(at: usize): usize {
  at = skipSpace(at);
  while (load<u8>(at) == SEMICOLON) at = skipSpace(at + 1);
  return at;
}

/** Whether this word, given in lower case, stands here. */
export function isWord(at: usize, word: string): bool {
  for (let i = 0; i < word.length; i++) {
    const byte = <i32>load<u8>(at + i);
    if ((<u32>(byte - 0x41) < 26 ? byte | 0x20 : byte) != word.charCodeAt(i)) return false;
  }
  return !isWordByte(load<u8>(at + word.length));
}

export function endOfWord(at: usize): usize {
  while (isWordByte(load<u8>(at))) at++;
  return at;
}

export function nextWord(at: usize): usize {
  return skipSpace(endOfWord(at));
}

/** Past EXPLAIN or EXPLAIN QUERY PLAN, if that stands here. */
export function skipExplain(at: usize): usize {
  if (!isWord(at, 'explain')) return at;
  at = nextWord(at);
  return isWord(at, 'query') ? nextWord(nextWord(at)) : at;
}

export function beginsOrCommits(at: usize): bool {
  return isWord(at, 'begin') || isWord(at, 'commit') || isWord(at, 'end');
}

function isWordByte(byte: u32): bool {
  return (byte | 0x20) - 0x61 < 26 || isDigit(byte) || byte == 0x5f || byte == 0x24 || byte >= 0x80;
}

function endOfLine(at: usize): usize {
  while (load<u8>(at) != 0 && load<u8>(at) != 0x0a) at++;
  return at;
}

function endOfComment(at: usize): usize {
  for (; load<u8>(at) != 0; at++) if (load<u8>(at) == 0x2a && load<u8>(at, 1) == 0x2f) return at + 2;
  return at;
}
