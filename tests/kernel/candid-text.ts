// Reads the assertions of Candid's own test files: types as CandidType, and values as shapes have them.
import { named } from '../../packages/protocol/src/candid/types.ts';
import { fieldHash } from '../../packages/schema/src/model/field-names.ts';

const TOKEN = /\/\/.*|\/\*[^]*?\*\/|"(?:[^"\\]|\\.)*"|==|!:|[\w.+-]+|\S/g;
const ESCAPES = { t: 9, n: 10, r: 13 };

function bytesOf(quoted) {
  const parts = quoted.slice(1, -1).match(/\\[\da-f]{2}|\\.|[^]/giu) ?? [];
  const bytes = parts.flatMap((part) => {
    if (part[0] !== '\\') return [...Buffer.from(part)];
    return part.length === 3 ? parseInt(part.slice(1), 16) : (ESCAPES[part[1]] ?? part.charCodeAt(1));
  });
  return Uint8Array.from(bytes);
}

const textOf = (quoted) => Buffer.from(bytesOf(quoted)).toString();

/** Cistern's fields have names, so a numbered one gets a name with that hash. */
function nameFor(id) {
  for (let number = id; ; number += 2 ** 32) {
    const digits = [];
    for (let rest = number; rest > 0; rest = Math.floor(rest / 223)) digits.unshift(rest % 223);
    const name = String.fromCharCode(...digits);
    if (fieldHash(name) === id) return name;
  }
}

class Parser {
  constructor(source, definitions = new Map()) {
    this.tokens = source.match(TOKEN).filter((token) => token[0] !== '/');
    this.definitions = definitions;
  }

  next = () => this.tokens.shift();
  skip = (token) => this.tokens[0] === token && Boolean(this.next());

  list(close, item) {
    this.next();
    const items = [];
    while (!this.skip(close)) {
      items.push(item(items.length));
      if (!this.skip(';')) this.skip(',');
    }
    return items;
  }

  fields(isVariant, sign, content, none) {
    return this.list('}', (position) => {
      if (!isVariant && this.tokens[1] !== sign) return [nameFor(position), content()];
      const label = this.next();
      const name = /^\d/.test(label) ? nameFor(Number(label)) : label[0] === '"' ? textOf(label) : label;
      return [name, this.skip(sign) ? content() : none];
    });
  }

  type = () => {
    const word = this.next();
    if (word === 'opt' || word === 'vec') return { is: word, item: this.type() };
    if (word === 'record' || word === 'variant')
      return { is: word, fields: this.fields(word === 'variant', ':', this.type, 'null') };
    return /^[A-Z]/.test(word) ? this.definition(word).type : word;
  };

  definition(name) {
    const entry = this.definitions.get(name) ?? { type: named(name, () => entry.body) };
    this.definitions.set(name, entry);
    return entry;
  }

  value = () => {
    const word = this.next();
    if (word === 'opt') return this.value();
    if (word === 'vec') return this.list('}', this.value);
    if (word === 'blob') return [...bytesOf(this.next())];
    if (word === 'record' || word === 'variant')
      return Object.fromEntries(this.fields(word === 'variant', '=', this.value, null));
    if (word[0] === '"') return textOf(word);
    if (/^[a-z]/.test(word)) return JSON.parse(word);
    return word.includes('.') || Number.isSafeInteger(Number(word)) ? Number(word) : word;
  };

  /** A message, or a function that gives the values of a textual one. */
  input() {
    if (this.skip('blob')) return bytesOf(this.next());
    const source = this.next();
    return () => {
      const parser = new Parser(textOf(source));
      return parser.list(')', parser.value);
    };
  }
}

/** Those about the textual format alone are left out. */
export function binaryAssertions(source) {
  const parser = new Parser(source);
  const assertions = [];
  while (parser.tokens.length > 0) {
    if (parser.next() === 'type') {
      const entry = parser.definition(parser.next());
      parser.next();
      entry.body = parser.type();
    } else {
      const message = parser.input();
      const equal = parser.skip('==') ? parser.input() : undefined;
      const isValid = parser.next() === ':';
      const types = parser.list(')', parser.type);
      const title = parser.tokens[0] === ';' ? '' : textOf(parser.next());
      if (message instanceof Uint8Array) assertions.push({ message, equal, isValid, types, title });
    }
    parser.next();
  }
  return assertions;
}
