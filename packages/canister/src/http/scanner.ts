import { badRequest, quoted } from './messages.ts';

/** Reads a parameter's value from left to right. */
export class Scanner {
  readonly #text: string;
  readonly #parameter: string;
  #at = 0;

  constructor(parameter: string, text: string) {
    this.#parameter = parameter;
    this.#text = text;
  }

  get isAtEnd(): boolean {
    return this.#at === this.#text.length;
  }

  sees(expected: string): boolean {
    return this.#text.startsWith(expected, this.#at);
  }

  /** Passes over `expected`, if that comes next. */
  takes(expected: string): boolean {
    const isNext = this.sees(expected);
    if (isNext) this.#at += expected.length;
    return isNext;
  }

  expect(expected: string): void {
    if (!this.takes(expected)) this.fail(`"${expected}"`);
  }

  expectEnd(): void {
    if (!this.isAtEnd) this.fail('the end');
  }

  /** Passes over what a sticky pattern matches here, and gives that. */
  match(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.#at;
    const found = pattern.exec(this.#text)?.[0];
    this.#at += found?.length ?? 0;
    return found;
  }

  skipSpaces(): void {
    while (this.takes(' '));
  }

  /** A name, bare or in double quotes. */
  name(): string {
    return this.#inQuotes() ?? this.match(/[\w$\u0080-\uffff]+/y) ?? this.fail('a name');
  }

  rest(): string {
    const rest = this.#text.slice(this.#at);
    this.#at = this.#text.length;
    return rest;
  }

  /** A value in a list that `close` ends. One that holds a comma or `close` goes in double quotes. */
  item(close: ')' | '}'): string {
    const start = this.#at;
    const inQuotes = this.#inQuotes();
    if (inQuotes !== undefined && (this.sees(',') || this.sees(close))) return inQuotes;
    this.#at = start;
    return this.match(close === ')' ? /[^,)]*/y : /[^,}]*/y) ?? '';
  }

  /** The items between `open` and its closing bracket. */
  list(open: '(' | '{'): string[] {
    const close = open === '(' ? ')' : '}';
    this.expect(open);
    if (this.takes(close)) return [];
    const items: string[] = [];
    do items.push(this.item(close));
    while (this.takes(','));
    this.expect(close);
    return items;
  }

  /** A JSON object or array, as text. */
  bracketed(): string {
    const start = this.#at;
    let depth = 0;
    do {
      if (this.match(/[[{]/y)) depth++;
      else if (this.match(/[\]}]/y)) depth--;
      else if (this.#inQuotes() === undefined && !this.match(/[^[\]{}"]+/y)) this.fail('a closing bracket');
    } while (depth > 0);
    return this.#text.slice(start, this.#at);
  }

  fail(expected: string): never {
    const found = this.isAtEnd ? 'the end' : quoted(this.#text.slice(this.#at));
    return badRequest(
      `In the parameter ${quoted(this.#parameter)}, expected ${expected} but found ${found}.`,
    );
  }

  /** Within quotes, a backslash escapes the next character. */
  #inQuotes(): string | undefined {
    if (!this.sees('"')) return undefined;
    const start = this.#at++;
    let text = '';
    for (;;) {
      text += this.match(/[^"\\]*/y) ?? '';
      if (this.takes('"')) return text;
      const escape = this.match(/\\[^]/y);
      if (escape === undefined) break;
      text += escape.slice(1);
    }
    this.#at = start;
    return undefined;
  }
}
