import { countLines, LineError } from './parsed-row.ts';

export interface JsonObject {
  readonly line: number;
  readonly text: string;
}

/** What gives JSON its structure: brackets, and the starts of the strings and comments that can hide them. */
const STRUCTURE = /[{}[\]"]|\/[/*]/g;
const STRING_END = /\\[^]|["\n]/g;
const BETWEEN_ROWS = /[^\s,]/;

/** Where the string or comment that opens at `start` ends, or -1 if the text ends first. */
function endOf(text: string, opening: string, start: number): number {
  if (opening !== '"') {
    const closing = opening === '//' ? '\n' : '*/';
    const at = text.indexOf(closing, start);
    return at < 0 ? at : at + closing.length;
  }
  STRING_END.lastIndex = start;
  for (let match = STRING_END.exec(text); match; match = STRING_END.exec(text)) {
    if (match[0].length === 1) return match.index + 1;
  }
  return -1;
}

/** Cuts an array of objects, or JSON Lines, into its objects, so that a parser needs to hold only one at a time. */
export function* jsonObjects(pieces: Iterable<string>): Generator<JsonObject> {
  /** The text from the current object's start, or else from what has not been looked at; `line` is that of its start. */
  let text = '';
  let [line, scanned, depth, inArray] = [1, 0, 0, false];
  const drop = (length: number): void => {
    line += countLines(text.slice(0, length));
    text = text.slice(length);
    scanned = 0;
  };
  const stray = (at: number): Error =>
    new LineError(
      line + countLines(text.slice(0, at)),
      'a row must be a JSON object, in an array or on a line of its own.',
    );

  for (const piece of followedBy(pieces, '\n')) {
    text += piece;
    for (;;) {
      STRUCTURE.lastIndex = scanned;
      const { 0: token, index = 0 } = STRUCTURE.exec(text) ?? {};
      if (token === undefined) break;
      const end = token === '"' || token.length === 2 ? endOf(text, token, index + token.length) : index + 1;
      if (end < 0) break;
      if (depth > 0) {
        scanned = end;
        depth += '{['.includes(token) ? 1 : '}]'.includes(token) ? -1 : 0;
        if (depth > 0) continue;
        yield { line, text: text.slice(0, end) };
        drop(end);
        continue;
      }
      const junk = text.slice(0, index).search(BETWEEN_ROWS);
      if (junk >= 0) throw stray(junk);
      if (token === (inArray ? ']' : '[')) inArray = !inArray;
      else if (token !== '{' && token.length === 1) throw stray(index);
      drop(token === '{' ? index : end);
      if (token === '{') [depth, scanned] = [1, 1];
    }
  }
  if (depth > 0)
    throw new LineError(line, 'the object that starts here is never closed. Is the file cut short?');
  if (BETWEEN_ROWS.test(text)) throw stray(text.search(BETWEEN_ROWS));
  if (inArray) throw new LineError(line, 'the array is never closed. Is the file cut short?');
}

function* followedBy(pieces: Iterable<string>, last: string): Generator<string> {
  yield* pieces;
  yield last;
}
