import { latin1, malformed, type Input } from './input.ts';
import { OPCODES, type Node } from './node.ts';
import { PRIMITIVES } from './primitives.ts';

/** A type as a message declares it. `future` is one that a later Candid may add. */
export interface WireType {
  is: Node['is'] | 'func' | 'service' | 'future';
  /** An opt, a vec or a blob has one, for its item. */
  readonly fields: WireField[];
}

export interface WireField {
  readonly hash: number;
  readonly type: WireType;
}

const MAX_DEPTH = 256;
const NAMES = new Map(
  Object.entries(OPCODES).map(([name, code]) => [code as number, name as WireType['is']]),
);
const PRIMITIVE_TYPES = new Map<number, WireType>();
for (const [code, is] of NAMES) if (is in PRIMITIVES) PRIMITIVE_TYPES.set(code, { is, fields: [] });

export const wireItem = (type: WireType): WireType => (type.fields[0] as WireField).type;

function readCode(input: Input): number {
  const byte = input.byte();
  if (byte < 128) return byte < 64 ? byte : byte - 128;
  input.at--;
  return Number(input.integer(true));
}

/** Reads all that comes before the values, and gives their types. */
export function readHeader(input: Input): WireType[] {
  if (latin1(input.bytes.subarray(input.take(4), 4)) !== 'DIDL')
    throw malformed('it does not start with DIDL');
  const size = input.count();
  if (size > input.bytes.length) throw malformed('it ends too soon');
  const table = Array.from({ length: size }, (): WireType => ({ is: 'future', fields: [] }));

  const reference = (): WireType => {
    const code = readCode(input);
    const type = code < 0 ? PRIMITIVE_TYPES.get(code) : table[code];
    if (!type) throw malformed('it refers to a type that it lacks');
    return type;
  };
  const references = (): WireType[] => {
    const types: WireType[] = [];
    for (let left = input.count(); left > 0; left--) types.push(reference());
    return types;
  };

  for (const type of table) {
    const code = readCode(input);
    if (code >= 0 || PRIMITIVE_TYPES.has(code))
      throw malformed('its type table holds a type that is not composite');
    type.is = NAMES.get(code) ?? 'future';
    if (type.is === 'opt' || type.is === 'vec') {
      type.fields.push({ hash: 0, type: reference() });
      if (type.is === 'vec' && wireItem(type).is === 'nat8') type.is = 'blob';
    } else if (type.is === 'record' || type.is === 'variant') {
      for (let left = input.count(), last = -1; left > 0; left--) {
        const hash = input.count();
        if (hash <= last) throw malformed('its fields are out of order');
        type.fields.push({ hash: (last = hash), type: reference() });
      }
    } else if (type.is === 'func') {
      references();
      references();
      input.blob();
    } else if (type.is === 'service') {
      for (let left = input.count(); left > 0; left--) {
        input.text();
        reference();
      }
    } else input.blob();
  }
  return references();
}

export function caseAt<Case>(cases: readonly Case[], input: Input): Case {
  const found = cases[input.count()];
  if (found === undefined) throw malformed('a variant has a case that its type lacks');
  return found;
}

/** Passes over a value that nobody asked for. */
export function skip(input: Input, type: WireType, depth = 0): void {
  if (depth > MAX_DEPTH) throw malformed('it is nested too deeply');
  input.spend(1);
  switch (type.is) {
    case 'opt':
      if (input.flag()) skip(input, wireItem(type), depth + 1);
      return;
    case 'vec':
      for (let left = input.length(); left > 0; left--) skip(input, wireItem(type), depth + 1);
      return;
    case 'record':
      for (const field of type.fields) skip(input, field.type, depth + 1);
      return;
    case 'variant':
      skip(input, caseAt(type.fields, input).type, depth + 1);
      return;
    case 'text':
    case 'blob':
      input.take(input.count());
      return;
    case 'func':
      if (!input.flag()) throw malformed('it holds an opaque function');
      PRIMITIVES.principal.read(input);
      input.text();
      return;
    case 'future': {
      const size = input.count();
      input.count();
      input.take(size);
      return;
    }
    default:
      PRIMITIVES[type.is === 'service' ? 'principal' : type.is].read(input);
  }
}
