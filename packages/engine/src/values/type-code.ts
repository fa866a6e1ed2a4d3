import type { Literal, Storage, ValueType } from '#schema';

// Migration files hold type codes, so these numbers never change. kernel/values/kinds.ts has them too.

export const KINDS = {
  absent: 0,
  null: 1,
  int8: 2,
  int16: 3,
  int32: 4,
  int64: 5,
  uint8: 6,
  uint16: 7,
  uint32: 8,
  uint64: 9,
  nat: 10,
  float: 11,
  decimal: 12,
  text: 13,
  boolean: 14,
  blob: 15,
  date: 16,
  dateTime: 17,
  uuid: 18,
  json: 19,
  principal: 20,
  list: 21,
  rows: 22,
} as const satisfies Record<Literal['kind'] | 'absent', number>;

const STORAGES: Readonly<Record<Storage, number>> = {
  text: 1,
  iso: 2,
  seconds: 3,
  milliseconds: 4,
  microseconds: 5,
  julian: 6,
  blob: 7,
  numeric: 8,
};

const NUMERIC_DIGITS = 15;

/** A type as one number, for the kernel and its SQL functions. No type is 0. */
export function typeCode(type: ValueType | undefined): number {
  if (type === undefined) return 0;
  const { kind, storage } = type;
  if (kind !== 'decimal') return storage === undefined ? KINDS[kind] : KINDS[kind] | (STORAGES[storage] << 5);
  const { precision = 0, scale = -1 } = type;
  const form = STORAGES[storage ?? (precision > NUMERIC_DIGITS ? 'blob' : 'numeric')];
  return KINDS.decimal | (form << 5) | (precision << 9) | ((scale + 1) << 17);
}
