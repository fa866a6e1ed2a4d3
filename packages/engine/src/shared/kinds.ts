// Migration files hold type codes, so the numbers of column kinds and of stored forms never change.

/** A new column kind goes just before `List`. A type code has room for numbers up to 31. */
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

export const KIND_COUNT = Kind.Rows + 1;

/**
 * AssemblyScript cannot tell that a switch lacks a case. So each function of the kernel that must know every kind
 * compares this with the last one that it knows, and stops the compiler if they differ.
 */
export const LAST_COLUMN_KIND = Kind.List - 1;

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

/** Where the parts of a type code begin, above its kind. */
export const STORAGE_SHIFT = 5;
export const PRECISION_SHIFT = 9;
export const SCALE_SHIFT = 17;

/** The most bits of a `nat`. */
export const NAT_BITS = 256;
