import { itemOf, nodeOf, OPCODES, type Field, type Node } from './node.ts';
import { Output } from './output.ts';
import type { CandidType } from './types.ts';

/** All that comes before a message's values. */
export interface Header {
  readonly bytes: Uint8Array;
  /** The index of each case in its variant, by the field's id. */
  readonly cases: ReadonlyMap<number, number>;
}

const MAGIC = [0x44, 0x49, 0x44, 0x4c];

/** Leaves out the variant cases, opt fields and item types that are not in use, which gives a subtype. */
export function writeHeader(roots: readonly Node[], isUsed: (field: Field) => boolean): Header {
  const entries: Node[] = [];
  const places = new Map<Node | 'blob', number>();
  const cases = new Map<number, number>();

  const refer = (output: Output, node: Node): void => {
    if (node.is !== 'blob' && node.is !== 'record' && node.is !== 'variant' && node.fields.length === 0) {
      return output.byte(OPCODES[node.is] & 127);
    }
    const key = node.is === 'blob' ? node.is : node;
    const place = places.get(key) ?? entries.push(node) - 1;
    places.set(key, place);
    if (place < 64) output.byte(place);
    else output.int(BigInt(place));
  };

  const args = new Output();
  args.count(roots.length);
  for (const root of roots) refer(args, root);

  const table = new Output();
  // The list grows as its entries refer to others.
  for (const node of entries) {
    if (node.is === 'blob') {
      table.raw([OPCODES.vec & 127, OPCODES.nat8 & 127]);
      continue;
    }
    table.byte(OPCODES[node.is] & 127);
    if (node.is === 'opt' || node.is === 'vec') {
      const item = itemOf(node);
      if (isUsed(item) || item.node.fields.length === 0) refer(table, item.node);
      else table.byte(OPCODES.empty & 127);
      continue;
    }
    const fields = node.fields.filter((field) => isUsed(field) || isRequired(node, field));
    table.count(fields.length);
    fields.forEach((field, index) => {
      cases.set(field.id, index);
      table.count(field.hash);
      refer(table, field.node);
    });
  }

  const output = new Output();
  output.raw(MAGIC);
  output.count(entries.length);
  output.raw(table.finish());
  output.raw(args.finish());
  return { bytes: output.finish(), cases };
}

/** A tuple keeps all its items: other decoders want them numbered without gaps. */
export function isRequired(node: Node, field: Field): boolean {
  return node.is === 'record' && (field.node.is !== 'opt' || String(field.hash) === field.name);
}

/** The start of a message of exactly these types, with nothing left out. */
export function fullHeader(types: readonly CandidType[]): Uint8Array {
  return writeHeader(types.map(nodeOf), () => true).bytes;
}
