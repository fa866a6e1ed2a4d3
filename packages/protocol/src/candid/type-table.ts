import { itemOf, leb128, nodeOf, OPCODES, type Field, type Node } from './node.ts';
import type { CandidType } from './types.ts';

/** All that comes before a message's values. */
export interface Header {
  readonly bytes: Uint8Array;
  /** The index of each case in its variant, by the field's id. */
  readonly cases: Readonly<Record<number, number>>;
}

const MAGIC = [0x44, 0x49, 0x44, 0x4c];
const BLOB = [OPCODES.vec & 127, OPCODES.nat8 & 127];

/**
 * Writes the type table and the argument types. Given the number of a message that the encoder has surveyed, it leaves
 * out the variant cases, opt fields and item types that the message does not use, which gives a subtype.
 */
export function writeHeader(roots: readonly Node[], message?: number): Header {
  const entries: Node[] = [];
  const places: Record<number, number> = {};
  const cases: Record<number, number> = {};
  const isWhole = message === undefined;

  const refer = (bytes: number[], node: Node): void => {
    const { is } = node;
    if (node.fields.length === 0 && is !== 'blob' && is !== 'record' && is !== 'variant') {
      bytes.push(OPCODES[is] & 127);
      return;
    }
    const place = (places[is === 'blob' ? -1 : node.id] ??= entries.push(node) - 1);
    if (place < 64) bytes.push(place);
    else bytes.push(...leb128(place, 63));
  };

  const args = leb128(roots.length);
  for (const root of roots) refer(args, root);

  const table: number[] = [];
  // The list grows as its entries refer to others.
  for (const node of entries) {
    const { is } = node;
    if (is === 'blob') table.push(...BLOB);
    else if (is === 'opt' || is === 'vec') {
      const item = itemOf(node);
      table.push(OPCODES[is] & 127);
      if (isWhole || item.usedBy === message || item.node.fields.length === 0) refer(table, item.node);
      else table.push(OPCODES.empty & 127);
    } else {
      const fields = node.fields.filter((field) => field.required || field.usedBy === message || isWhole);
      table.push(OPCODES[is] & 127);
      Array.prototype.push.apply(table, leb128(fields.length));
      for (let index = 0; index < fields.length; index++) {
        const field = fields[index] as Field;
        if (is === 'variant') cases[field.id] = index;
        Array.prototype.push.apply(table, field.label as number[]);
        refer(table, field.node);
      }
    }
  }
  return { bytes: new Uint8Array(MAGIC.concat(leb128(entries.length), table, args)), cases };
}

/** The start of a message of exactly these types, with nothing left out. */
export function fullHeader(types: readonly CandidType[]): Uint8Array {
  return writeHeader(types.map(nodeOf)).bytes;
}
