import { conversionOf } from './conversions.ts';
import { Input, latin1, malformed } from './input.ts';
import { itemOf, nodeOf, type Field, type Node } from './node.ts';
import { PRIMITIVES, type Read } from './primitives.ts';
import type { CandidType } from './types.ts';
import { caseAt, readHeader, skip, wireItem, type WireType } from './wire-types.ts';

/** A well-formed value of another type than the one expected. Inside an opt it reads as absent. */
class Mismatch extends Error {}

/** Reads the messages that start with one header. */
interface Decoder {
  readonly header: string;
  readonly read: (input: Input) => unknown[];
}

const MAX_DECODERS = 32;
const decoders = new Map<string, Decoder[]>();
const readers = new WeakMap<WireType, Map<Node, Read>>();

/** Reads a message whose values fit `types` by Candid's subtyping rules. */
export function decode(types: readonly CandidType[], bytes: Uint8Array): unknown[] {
  const input = new Input(bytes);
  try {
    const values = decoderFor(types, input).read(input);
    if (input.at < bytes.length) throw malformed('bytes follow its last value');
    return values;
  } catch (error) {
    if (error instanceof RangeError) throw malformed('it is nested too deeply');
    throw error instanceof Mismatch ? malformed(error.message) : error;
  }
}

/** Reads a header ahead of time, so that the first message to have it costs no more than the next. */
export function expectHeader(types: readonly CandidType[], header: Uint8Array): void {
  decoderFor(types, new Input(header));
}

function decoderFor(types: readonly CandidType[], input: Input): Decoder {
  const roots = types.map(nodeOf);
  const key = roots.map((root) => root.id).join();
  const known = decoders.get(key) ?? [];
  const start = latin1(input.bytes.subarray(0, known[0]?.header.length ?? 0));
  for (const decoder of known) {
    if (!start.startsWith(decoder.header)) continue;
    input.at = decoder.header.length;
    return decoder;
  }
  const wire = readHeader(input);
  const fields = roots.map((node, place) => ({ name: `argument ${place}`, hash: place, key: place, node }));
  const read = recordReader(
    { is: 'record', fields: wire.map((type, hash) => ({ hash, type })) },
    fields,
    true,
  );
  const decoder = { header: latin1(input.bytes.subarray(0, input.at)), read: read as Decoder['read'] };
  // Longest first, so that one conversion to text serves every comparison.
  const kept = known.length < MAX_DECODERS ? [...known, decoder] : [decoder];
  kept.sort((a, b) => b.header.length - a.header.length);
  decoders.set(key, kept);
  return decoder;
}

function readerOf(wire: WireType, node: Node): Read {
  const known = readers.get(wire) ?? new Map<Node, Read>();
  readers.set(wire, known);
  let read = known.get(node);
  if (!read) {
    // A recursive type refers to itself before this is built, so a stand-in that forwards to it is registered first.
    known.set(node, (input) => read?.(input));
    read = withRole(node, plainReader(wire, node));
    known.set(node, read);
  }
  return read;
}

function withRole(node: Node, read: Read): Read {
  if (node.role === 'rows' && node.is === 'record') return (input) => [read(input)];
  const conversion = conversionOf(node);
  return conversion ? (input) => conversion.fromWire(read(input)) : read;
}

const refuse =
  (cause: string): Read =>
  () => {
    throw new Mismatch(cause);
  };

function skipping(wire: WireType, value: null | undefined): Read {
  return (input) => {
    skip(input, wire);
    return value;
  };
}

function plainReader(wire: WireType, node: Node): Read {
  if (node.is === 'reserved') return skipping(wire, null);
  if (node.is === 'opt') return optReader(wire, itemOf(node).node);
  if (node.is === 'vec' && (wire.is === 'vec' || wire.is === 'blob'))
    return vecReader(wire, itemOf(node).node);
  if (node.is === 'blob' && wire.is === 'vec') {
    const read = vecReader(wire, nodeOf('nat8'));
    return (input) => new Uint8Array(read(input));
  }
  if (node.is === 'int' && wire.is === 'nat') return PRIMITIVES.nat.read;
  if (node.is === 'principal' && wire.is === 'service') return PRIMITIVES.principal.read;
  if (node.is !== wire.is || node.is === 'vec')
    return refuse(`it has ${wire.is} where ${node.is} is expected`);
  if (node.is === 'record') return recordReader(wire, node.fields, node.positional);
  return node.is === 'variant' ? variantReader(wire, node) : PRIMITIVES[node.is].read;
}

function optReader(wire: WireType, item: Node): Read {
  if (wire.is === 'null' || wire.is === 'reserved') return () => undefined;
  const isOpt = wire.is === 'opt';
  const type = isOpt ? wireItem(wire) : wire;
  const read = readerOf(type, item);
  return (input) => {
    if (!isOpt) input.spend(1);
    else if (!input.flag()) return undefined;
    const start = input.at;
    try {
      return read(input);
    } catch (error) {
      if (!(error instanceof Mismatch)) throw error;
      input.at = start;
      skip(input, type);
      return undefined;
    }
  };
}

function vecReader(wire: WireType, item: Node): (input: Input) => never[] {
  const read = readerOf(wireItem(wire), item);
  return (input) => {
    const items: unknown[] = [];
    for (let left = input.length(); left > 0; left--) items.push(read(input));
    return items as never[];
  };
}

type Expected = Pick<Field, 'name' | 'hash' | 'key' | 'node'>;

function recordReader(wire: WireType, fields: readonly Expected[], positional: boolean): Read {
  const missing = new Map(fields.map((field) => [field.hash, field]));
  const parts = wire.fields.map(({ hash, type }) => {
    const field = missing.get(hash);
    missing.delete(hash);
    return { key: field?.key ?? '', read: field ? readerOf(type, field.node) : skipping(type, undefined) };
  });
  for (const { name, key, node } of missing.values()) {
    if (node.is === 'null' || node.is === 'reserved') parts.push({ key, read: () => null });
    else if (node.is !== 'opt') return refuse(`it lacks ${name}`);
  }
  const blank = fields.map(() => undefined);
  return (input) => {
    const record = (positional ? blank.slice() : {}) as Record<string | number, unknown>;
    for (let at = 0, part; (part = parts[at]); at++) {
      const value = part.read(input);
      if (value !== undefined) record[part.key] = value;
    }
    return record;
  };
}

function variantReader(wire: WireType, node: Node): Read {
  const isBare = node.role === 'tagged' || node.role === 'cell';
  const fields = new Map(node.fields.map((field) => [field.hash, field]));
  const cases = wire.fields.map(({ hash, type }): Read => {
    const field = fields.get(hash);
    if (!field) return refuse('a variant has a case that this release does not know');
    if (isBare && field.name === 'Default') return skipping(type, undefined);
    const read = readerOf(type, field.node);
    const { name } = field;
    return isBare ? read : (input) => ({ [name]: read(input) });
  });
  return (input) => caseAt(cases, input)(input);
}
