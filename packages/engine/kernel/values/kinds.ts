// Migration files hold type codes, so these numbers never change.

/** In the order of `KINDS` in src/values/type-code.ts. */
export enum Kind {
  Absent,
  Null,
  Int8,
  Int16,
  Int32,
  Int64,
  Uint8,
  Uint16,
  Uint32,
  Uint64,
  Nat,
  Float,
  Decimal,
  Text,
  Boolean,
  Blob,
  Date,
  DateTime,
  Uuid,
  Json,
  Principal,
  List,
  Rows,
}

export const KIND_COUNT = 23;

/** In the order of `STORAGES` in src/values/type-code.ts. */
export enum Storage {
  Default,
  Text,
  Iso,
  Seconds,
  Milliseconds,
  Microseconds,
  Julian,
  Blob,
  Numeric,
}

/** A type code that says: take the value as it is. */
export const UNTYPED = 0;

export const UUID_BYTES = 16;
export const PRINCIPAL_BYTES = 29;

export function isIntegerKind(kind: Kind): bool {
  return <u32>(kind - Kind.Int8) <= <u32>(Kind.Nat - Kind.Int8);
}

export function isNumberKind(kind: Kind): bool {
  return <u32>(kind - Kind.Int8) <= <u32>(Kind.Decimal - Kind.Int8);
}

export function isScalarKind(kind: Kind): bool {
  return <u32>(kind - Kind.Int8) <= <u32>(Kind.Principal - Kind.Int8);
}

export function kindOf(type: i32): Kind {
  return type & 31;
}

export function storageOf(type: i32): Storage {
  return (type >> 5) & 15;
}

/** 0 when the type has none. */
export function precisionOf(type: i32): i32 {
  return (type >> 9) & 255;
}

/** -1 when the type has none. */
export function scaleOf(type: i32): i32 {
  return ((type >> 17) & 255) - 1;
}

export function typeOf(kind: Kind, storage: Storage): i32 {
  return kind | (storage << 5);
}
