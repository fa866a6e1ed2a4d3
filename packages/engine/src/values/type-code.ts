import { DECIMAL_DIGITS, type Literal, type Storage, type ValueType } from '#schema';
import {
  Kind,
  PRECISION_SHIFT,
  SCALE_SHIFT,
  Storage as StorageCode,
  STORAGE_SHIFT,
} from '../shared/kinds.ts';

/** In the order of their numbers, which is how the kernel is told their names. */
export const KIND_CODES = {
  absent: Kind.Absent,
  null: Kind.Null,
  int8: Kind.Int8,
  int16: Kind.Int16,
  int32: Kind.Int32,
  int64: Kind.Int64,
  uint8: Kind.Uint8,
  uint16: Kind.Uint16,
  uint32: Kind.Uint32,
  uint64: Kind.Uint64,
  nat: Kind.Nat,
  float: Kind.Float,
  decimal: Kind.Decimal,
  text: Kind.Text,
  boolean: Kind.Boolean,
  blob: Kind.Blob,
  date: Kind.Date,
  dateTime: Kind.DateTime,
  uuid: Kind.Uuid,
  json: Kind.Json,
  principal: Kind.Principal,
  list: Kind.List,
  rows: Kind.Rows,
} as const satisfies Record<Literal['kind'] | 'absent', number>;

const STORAGES: Readonly<Record<Storage, StorageCode>> = {
  text: StorageCode.Text,
  iso: StorageCode.Iso,
  seconds: StorageCode.Seconds,
  milliseconds: StorageCode.Milliseconds,
  microseconds: StorageCode.Microseconds,
  julian: StorageCode.Julian,
  blob: StorageCode.Blob,
  numeric: StorageCode.Numeric,
};

/** A type as one number, for the kernel and its SQL functions. No type is 0. */
export function typeCode(type: ValueType | undefined): number {
  if (type === undefined) return 0;
  const { kind, storage } = type;
  if (kind !== 'decimal')
    return storage === undefined ? KIND_CODES[kind] : KIND_CODES[kind] | (STORAGES[storage] << STORAGE_SHIFT);
  const { precision = 0, scale = -1 } = type;
  const form = STORAGES[storage ?? (precision > DECIMAL_DIGITS.numeric ? 'blob' : 'numeric')];
  return (
    KIND_CODES.decimal |
    (form << STORAGE_SHIFT) |
    (precision << PRECISION_SHIFT) |
    ((scale + 1) << SCALE_SHIFT)
  );
}
