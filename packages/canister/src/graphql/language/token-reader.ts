import { DocumentError, quoted } from '../document-error.ts';
import { checkLimit } from '../limits.ts';
import type { Entries, ValueNode } from './document.ts';
import { isName, numberKind, stringValue, TOKEN } from './tokens.ts';

/** Steps through a document's tokens, and reads its names, lists and values. */
export class TokenReader {
  /** The next token, which is empty at the end, and its offset. */
  next = '';
  position = 0;
  readonly #source: string;
  #depth = 0;
  #taken = -1;

  constructor(source: string) {
    this.#source = source;
    this.take();
  }

  take(): string {
    const token = this.next;
    checkLimit('tokens', ++this.#taken, this.position);
    TOKEN.lastIndex = this.position + token.length;
    this.next = TOKEN.exec(this.#source)?.[1] ?? '';
    this.position = TOKEN.lastIndex - this.next.length;
    return token;
  }

  skip(token: string): boolean {
    if (this.next !== token) return false;
    this.take();
    return true;
  }

  expect(token: string): void {
    if (!this.skip(token)) this.fail(`"${token}"`);
  }

  fail(expected: string): never {
    const { next } = this;
    const found = next === '' ? 'the end of the document' : next.startsWith('"') ? 'a string' : quoted(next);
    throw new DocumentError(
      'MALFORMED_MESSAGE',
      `Syntax error: expected ${expected}, but found ${found}.`,
      this.position,
    );
  }

  name(): string {
    return isName(this.next) ? this.take() : this.fail('a name');
  }

  nested<Node>(read: () => Node): Node {
    checkLimit('depth', ++this.#depth, this.position);
    const node = read();
    this.#depth--;
    return node;
  }

  /** The items between two brackets. */
  list<Node>(open: string, close: string, item: () => Node, mayBeEmpty = false): Node[] {
    checkLimit('depth', ++this.#depth, this.position);
    this.expect(open);
    const items = mayBeEmpty ? [] : [item()];
    while (!this.skip(close)) items.push(item());
    this.#depth--;
    return items;
  }

  entries(open: '(' | '{', isConstant: boolean): Entries {
    const entry = (): Entries[number] => {
      const token = this.position;
      const name = this.name();
      this.expect(':');
      return { name, value: this.value(isConstant), token };
    };
    return this.list(open, open === '(' ? ')' : '}', entry, open === '{');
  }

  value(isConstant: boolean): ValueNode {
    const { next, position: token } = this;
    if (next === '{') return { kind: 'Object', entries: this.entries('{', isConstant), token };
    if (next === '[')
      return { kind: 'List', items: this.list('[', ']', () => this.value(isConstant), true), token };
    if (!isConstant && this.skip('$')) return { kind: 'Variable', text: this.name(), token };
    if (next.startsWith('"')) return { kind: 'String', text: this.string(), token };
    if (isName(next)) {
      const kind = next === 'null' ? 'Null' : next === 'true' || next === 'false' ? 'Boolean' : 'Enum';
      return { kind, text: this.take(), token };
    }
    return {
      kind: numberKind(next) ?? this.fail(isConstant ? 'a constant' : 'a value'),
      text: this.take(),
      token,
    };
  }

  string(): string {
    const text = stringValue(this.next);
    if (text === undefined)
      throw new DocumentError(
        'MALFORMED_MESSAGE',
        'Syntax error: a string has no end, or a bad escape.',
        this.position,
      );
    this.take();
    return text;
  }
}
