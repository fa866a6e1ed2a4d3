import { countLines, LineError } from '../parsed-row.ts';

/** A bracket or a string, or `end`. */
export interface JsonMark {
  readonly kind: '{' | '}' | '[' | ']' | '"' | 'end';
  readonly text: string;
  readonly line: number;
  /** The line of a bare value, such as a number, that lies between the previous mark and this one. */
  readonly bareLine: number | undefined;
}

/** What gives JSON its structure: brackets, and the starts of the strings and comments that can hide them. */
const STRUCTURE = /[{}[\]"]|\/[/*]/g;
const STRING_END = /\\[^]|["\n]/g;
const BARE_VALUE = /[^\s,]/;

/** Where the string or comment that opens before `start` ends, or -1 if the text ends first. */
function endOf(text: string, opening: string, start: number): number {
  if (opening.length === 2) {
    const closing = opening === '//' ? '\n' : '*/';
    const at = text.indexOf(closing, start);
    return at < 0 ? at : at + closing.length;
  }
  if (opening !== '"') return start;
  STRING_END.lastIndex = start;
  for (let match = STRING_END.exec(text); match; match = STRING_END.exec(text)) {
    if (match[0].length === 1) return match.index + 1;
  }
  return -1;
}

/** Follows the brackets of JSON that comes in pieces, holding no more of it than one object. */
export class JsonScanner implements Disposable {
  readonly #pieces: Generator<string>;
  /** What has not been given out yet, and the line that it starts on. */
  #text = '';
  #line = 1;

  constructor(pieces: Iterable<string>) {
    this.#pieces = (function* () {
      yield* pieces;
      // It ends a comment on the last line.
      yield '\n';
    })();
  }

  next(): JsonMark {
    let bareLine: number | undefined;
    for (;;) {
      const found = this.#find(0);
      const [start, end] = found ?? [this.#text.length, this.#text.length];
      const bare = this.#text.slice(0, start).search(BARE_VALUE);
      if (bare >= 0) bareLine ??= this.#line + countLines(this.#text.slice(0, bare));
      this.#take(start);
      const line = this.#line;
      const text = this.#take(end - start);
      if (!text.startsWith('/'))
        return { kind: (text[0] ?? 'end') as JsonMark['kind'], text, line, bareLine };
    }
  }

  /** The whole of the object whose opening bracket was the last mark. */
  restOfObject(): string {
    let end = 0;
    for (let depth = 1; depth > 0;) {
      const found = this.#find(end);
      if (!found)
        throw new LineError(
          this.#line,
          'the object that starts here is never closed. Is the file cut short?',
        );
      const first = this.#text.charAt(found[0]);
      depth += '{['.includes(first) ? 1 : '}]'.includes(first) ? -1 : 0;
      end = found[1];
    }
    return `{${this.#take(end)}`;
  }

  [Symbol.dispose](): void {
    this.#pieces.return(undefined);
  }

  /** The next bracket, string or comment from `offset` on. */
  #find(offset: number): [start: number, end: number] | undefined {
    for (;;) {
      STRUCTURE.lastIndex = offset;
      const match = STRUCTURE.exec(this.#text);
      const end = match ? endOf(this.#text, match[0], match.index + match[0].length) : -1;
      if (match && end >= 0) return [match.index, end];
      const piece = this.#pieces.next();
      if (piece.done) return undefined;
      this.#text += piece.value;
    }
  }

  #take(length: number): string {
    const taken = this.#text.slice(0, length);
    this.#line += countLines(taken);
    this.#text = this.#text.slice(length);
    return taken;
  }
}
