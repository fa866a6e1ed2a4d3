import { NAT_BITS } from '#engine';
import {
  isIntegerKind,
  KIND_NAMES,
  KINDS,
  type ColumnDef,
  type Storage,
  type TableDef,
  type ValueKind,
  type ValueType,
} from '#schema';

type Range = readonly [least: bigint, greatest: bigint];

/** The range of each kind that is stored as a whole number. */
export const RANGES: Partial<Record<ValueKind, Range>> = { boolean: [0n, 1n] };
for (const kind of KIND_NAMES) {
  const { range } = KINDS[kind];
  if (range !== undefined) RANGES[kind] = [range[0], range[1] ?? 2n ** BigInt(NAT_BITS) - 1n];
}

export function storageOf({ kind, storage }: ValueType): Storage | undefined {
  const { storages } = KINDS[kind];
  return storages && (storage ?? storages[0]);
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
  if (!Object.hasOwn(KINDS, kind)) return undefined;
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
  return key.default?.from === 'counter' || (isIntegerKind(key.kind) && !mayBeBlob(key));
}

/** True for the integers that are stored as blobs from 2^63 upward. */
export function mayBeBlob({ kind }: ValueType): boolean {
  return kind === 'uint64' || kind === 'nat';
}

function sqlType(type: ValueType): string {
  switch (type.kind) {
    case 'int8':
    case 'int16':
    case 'int32':
    case 'int64':
    case 'uint8':
    case 'uint16':
    case 'uint32':
    case 'uint64':
    case 'nat':
    case 'boolean':
      return 'INTEGER';
    case 'float':
      return 'REAL';
    case 'text':
    case 'json':
      return 'TEXT';
    case 'blob':
    case 'principal':
      return 'BLOB';
    case 'decimal':
    case 'date':
    case 'dateTime':
    case 'uuid':
      return STORAGE_TYPES[storageOf(type) as Storage];
  }
}

const STORAGE_TYPES: Readonly<Record<Storage, string>> = {
  text: 'TEXT',
  iso: 'TEXT',
  seconds: 'INTEGER',
  milliseconds: 'INTEGER',
  microseconds: 'INTEGER',
  julian: 'REAL',
  blob: 'BLOB',
  numeric: 'NUMERIC',
};
