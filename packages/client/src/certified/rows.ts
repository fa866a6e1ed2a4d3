// Reads the leaves that kernel/certified/row-bytes.ts writes. They are certified, so they are the canister's own.
import { Principal } from '@dfinity/principal';
import { bytesToHex } from '@noble/hashes/utils';
import { WIRE_KINDS } from '#protocol';
import { failure, type BaseValue, type TableDef, type ValueKind } from '#schema';
import type { TaggedCell } from '../data/batch-endpoints.ts';
import { isInteger, MISMATCH_ADVICE } from '../data/cells.ts';
import { invalidProof } from './witness.ts';

/** What the canister certifies of a table's columns. */
interface Columns {
  readonly key: readonly string[];
  readonly columns: readonly (readonly [name: string, kind: ValueKind])[];
}

/** `undefined` is a stored value that the column's type cannot hold. */
type Packed = bigint | number | Uint8Array | null | undefined;

/** The tags from 0 to 8 are integers of that many bytes. */
const [NULL, FLOAT, BYTES, UNREADABLE] = [9, 10, 12, 13];

const textOf = (bytes: Uint8Array): string => new TextDecoder('utf-8', { ignoreBOM: true }).decode(bytes);
const integerOf = (bigEndian: Uint8Array): bigint => BigInt(`0x0${bytesToHex(bigEndian)}`);

export function unpackRow(leaf: Uint8Array): Packed[] {
  const cells: Packed[] = [];
  let at = 0;
  const malformed = (): never => invalidProof('a row is malformed');
  // A copy, so that a blob does not hold on to the whole reply.
  const take = (count: number): Uint8Array =>
    count <= leaf.length - at ? Uint8Array.from(leaf.subarray(at, (at += count))) : malformed();
  const takeCount = (): number => {
    let count = 0;
    for (let scale = 1, byte = 0x80; byte >= 0x80; scale *= 0x80) {
      byte = leaf[at++] ?? malformed();
      count += (byte & 0x7f) * scale;
    }
    return count;
  };
  while (at < leaf.length) {
    const tag = leaf[at++] as number;
    if (tag < NULL) cells.push(BigInt.asIntN(8 * tag, integerOf(take(tag).reverse())));
    else if (tag === FLOAT) cells.push(new DataView(take(8).buffer).getFloat64(0, true));
    else if (tag === BYTES) cells.push(take(takeCount()));
    else cells.push(tag === NULL ? null : tag === UNREADABLE ? undefined : malformed());
  }
  return cells;
}

function valueOf(kind: ValueKind, cell: bigint | number | Uint8Array): BaseValue {
  if (typeof cell === 'number') return cell;
  if (typeof cell === 'bigint') {
    if (kind === 'boolean') return cell === 1n;
    if (isInteger(kind)) return kind === 'nat' || kind.endsWith('64') ? cell : Number(cell);
    const time = new Date(Number(cell / 1000n - (cell % 1000n < 0n ? 1n : 0n)));
    return kind === 'date' ? time.toISOString().slice(0, 10) : time;
  }
  if (isInteger(kind)) return integerOf(cell.subarray(1));
  if (kind === 'uuid') return bytesToHex(cell).replace(/(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
  if (kind === 'principal') return Principal.fromUint8Array(cell);
  return kind === 'blob' ? cell : textOf(cell);
}

/** Reads the named columns of leaves, as the cells of an ordinary reply. The canister's table may have more. */
export function rowReader(
  { name: table, primaryKey }: TableDef,
  described: Uint8Array,
  names: readonly string[],
): (leaf: Uint8Array) => TaggedCell[] {
  const { key, columns } = JSON.parse(textOf(described)) as Columns;
  const mismatch = (difference: string, column?: string): never => {
    throw failure('SCHEMA_MISMATCH', `${difference}. ${MISMATCH_ADVICE}`, { table, column });
  };
  // With another key, the labels that were asked for would mean other rows.
  const kinds = new Map(columns);
  const isSameKey = primaryKey.every(({ name, kind }, at) => {
    const theirs = kinds.get(name) ?? '';
    return name === key[at] && (theirs === kind || (isInteger(kind) && isInteger(theirs)));
  });
  if (!isSameKey || key.length !== primaryKey.length)
    mismatch(`${table} has another primary key in the canister`);

  const readers = names.map((column) => {
    const place = columns.findIndex(([name]) => name === column);
    const kind = kinds.get(column) ?? mismatch(`The canister has no column ${table}.${column}`, column);
    return (cells: Packed[]): TaggedCell => {
      const cell = cells[place];
      if (cell === null) return { Null: null };
      if (cell !== undefined) return { [WIRE_KINDS[kind][0]]: valueOf(kind, cell) };
      throw failure('INVALID_VALUE', `${table}.${column} holds a stored value that is not of its type.`, {
        table,
        column,
      });
    };
  });
  return (leaf) => {
    const cells = unpackRow(leaf);
    return readers.map((read) => read(cells));
  };
}
