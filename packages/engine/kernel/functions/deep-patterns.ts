// SQLite's GLOB and LIKE recurse once for each wildcard that is reached, so a long pattern can overflow the stack.
// Here the parts between wildcards are matched one after another. The first place where a part fits is always the best.
import { mayGoOn } from '../meter/instructions';
import { free, malloc } from '../support/heap';

@external('sqlite', 'patternCompare')
export declare function patternCompare(pattern: usize, text: usize, syntax: usize, escape: u32): i32;

const SQLITE_MATCH = 0;
const SQLITE_NOMATCH = 1;
/** There is no match, here or further on. */
export const SQLITE_NOWILDCARDMATCH = 2;

/** Fields of SQLite's `compareInfo`: the wildcard for any text, and the sign that opens a set, which LIKE lacks. */
const MATCH_ALL = 0;
const MATCH_SET = 2;

const CARET = 0x5e;
const CLOSE_SET = 0x5d;

/** What one attempt at a match counts as, beside its bytes. */
export const BYTES_PER_ATTEMPT: u32 = 128;

/** Decides as `patternCompare` does. */
export function matchPartByPart(pattern: usize, text: usize, syntax: usize, escape: u32): i32 {
  let size = 0;
  while (load<u8>(pattern + size++) != 0);
  // Parts are cut off in place, and the pattern may be the text itself.
  const copy = malloc(size);
  if (copy == 0) return patternCompare(pattern, text, syntax, escape);
  memory.copy(copy, pattern, size);
  const result = mayGoOn(size) ? matchParts(copy, text, syntax, escape) : SQLITE_NOWILDCARDMATCH;
  free(copy);
  return result;
}

function matchParts(pattern: usize, text: usize, syntax: usize, escape: u32): i32 {
  const wildcard = load<u8>(syntax, MATCH_ALL);
  let part = pattern;
  while (true) {
    let end = part;
    let characters = 0;
    for (; load<u8>(end) != 0 && load<u8>(end) != wildcard; characters++)
      end = afterItem(end, syntax, escape);
    const isFirst = part == pattern;
    if (load<u8>(end) == 0) return patternCompare(isFirst ? part : part - 1, text, syntax, escape);

    // With its wildcard and nothing after that, the part matches any text that starts with it.
    const following = load<u8>(++end);
    store<u8>(end, 0);
    while (patternCompare(part, text, syntax, escape) != SQLITE_MATCH) {
      if (isFirst) return SQLITE_NOMATCH;
      if (load<u8>(text) == 0 || !mayGoOn(BYTES_PER_ATTEMPT + characters)) return SQLITE_NOWILDCARDMATCH;
      text = afterCharacter(text);
    }
    store<u8>(end, following);
    while (characters-- > 0) text = afterCharacter(text);
    part = end;
  }
}

/** Passes over as much of a pattern as matches one character. */
function afterItem(at: usize, syntax: usize, escape: u32): usize {
  const next = afterCharacter(at);
  if (characterAt(at, next) != escape) return next;
  if (load<u8>(syntax, MATCH_SET) == 0) return afterCharacter(next);
  // The first member of a set may be its closing bracket.
  at = afterCharacter(load<u8>(next) == CARET ? next + 1 : next);
  while (load<u8>(at) != 0 && load<u8>(at++) != CLOSE_SET);
  return at;
}

/** As SQLite reads them: a stray continuation byte is a character. It stays at the end of the text. */
function afterCharacter(at: usize): usize {
  const first = load<u8>(at);
  if (first == 0) return at;
  at++;
  if (first >= 0xc0) while ((load<u8>(at) & 0xc0) == 0x80) at++;
  return at;
}

function characterAt(at: usize, end: usize): u32 {
  let point: u32 = load<u8>(at);
  if (point >= 0xc0) point &= 0x7f >> clz(~(point << 24));
  while (++at < end) point = (point << 6) | (load<u8>(at) & 0x3f);
  return point;
}
