import { WIRE_KINDS } from '#protocol';
import type { ColumnDef, Storage, TableDef, ValueKind, ValueType } from '#schema';

const signed = (bits: bigint): [bigint, bigint] => [-(2n ** (bits - 1n)), 2n ** (bits - 1n) - 1n];
const unsigned = (bits: bigint): [bigint, bigint] => [0n, 2n ** bits - 1n];

/** The least and the greatest value of each whole-number kind. `nat` only needs to outdo the others. */
export const RANGES: Partial<Record<ValueKind, readonly [bigint, bigint]>> = {
  boolean: unsigned(1n),
  int8: signed(8n),
  int16: signed(16n),
  int32: signed(32n),
  int64: signed(64n),
  uint8: unsigned(8n),
  uint16: unsigned(16n),
  uint32: unsigned(32n),
  uint64: unsigned(64n),
  nat: unsigned(2040n),
};

export function storageOf({ kind, storage }: ValueType): Storage | undefined {
  if (kind === 'date' || kind === 'dateTime') return storage ?? 'text';
  if (kind === 'uuid') return storage ?? 'blob';
  return kind === 'decimal' ? (storage ?? 'numeric') : undefined;
}

/** Such as `uint32`, `dateTime as seconds` or `decimal(10, 2) as numeric`. Equal types give equal text. */
export function describeType(type: ValueType): string {
  const digits =
    type.precision === undefined && type.scale === undefined
      ? ''
      : `(${type.precision ?? '*'}, ${type.scale ?? '*'})`;
  const storage = storageOf(type);
  return `${type.kind}${digits}${storage === undefined ? '' : ` as ${storage}`}`;
}

/** Reads back the comment that `declaredType` writes. */
export function recordedType(definition: string): ValueType | undefined {
  const match = /\/\* cistern: (\w+)(?:\((\d+|\*), (\d+|\*)\))?(?: as (\w+))? \*\//.exec(definition);
  const [, kind = '', precision = '*', scale = '*', storage] = match ?? [];
  if (!Object.hasOwn(WIRE_KINDS, kind)) return undefined;
  return {
    kind: kind as ValueKind,
    ...(storage !== undefined && { storage: storage as Storage }),
    ...(precision !== '*' && { precision: Number(precision) }),
    ...(scale !== '*' && { scale: Number(scale) }),
  };
}

/** SQLite keeps a comment inside CREATE TABLE, so a later migration can tell what the column held. */
export function typeComment(type: ValueType): string {
  return `/* cistern: ${describeType(type)} */`;
}

export function declaredType(table: TableDef, column: ColumnDef, strict: boolean): string {
  let type = sqlType(column);
  const isSoleKey = table.primaryKey.length === 1 && table.primaryKey[0] === column;
  // Only the spelling INTEGER makes a key the rowid.
  if (isSoleKey && type === 'INTEGER' && !keyCanBeRowid(table)) type = 'INT';
  const mixesClasses = type === 'NUMERIC' || (mayBeBlob(column) && column.default?.from !== 'counter');
  return `${strict && mixesClasses ? 'ANY' : type} ${typeComment(column)}`;
}

/** A rowid holds only 64-bit signed integers. A counter never gets past them. */
function keyCanBeRowid({ primaryKey }: TableDef): boolean {
  const [key] = primaryKey;
  if (key === undefined || primaryKey.length > 1) return false;
  return key.default?.from === 'counter' || (key.kind.includes('int') && !mayBeBlob(key));
}

/** True for the integers that are stored as blobs from 2^63 upward. */
export function mayBeBlob({ kind }: ValueType): boolean {
  return kind === 'uint64' || kind === 'nat';
}

function sqlType(type: ValueType): string {
  const storage = storageOf(type);
  if (type.kind === 'text' || type.kind === 'json' || storage === 'text' || storage === 'iso') return 'TEXT';
  if (type.kind === 'blob' || type.kind === 'principal' || storage === 'blob') return 'BLOB';
  if (type.kind === 'float' || storage === 'julian') return 'REAL';
  return storage === 'numeric' ? 'NUMERIC' : 'INTEGER';
}
