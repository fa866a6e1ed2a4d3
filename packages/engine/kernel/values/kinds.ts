import {
  Kind,
  LAST_COLUMN_KIND,
  PRECISION_SHIFT,
  SCALE_SHIFT,
  Storage,
  STORAGE_SHIFT,
} from '../../src/shared/kinds';

export { Kind, KIND_COUNT, LAST_COLUMN_KIND, NAT_BITS, Storage } from '../../src/shared/kinds';

/** A type code that says: take the value as it is. */
export const UNTYPED = 0;

export function isIntegerKind(kind: Kind): bool {
  return <u32>(kind - Kind.Int8) <= <u32>(Kind.Nat - Kind.Int8);
}

export function isNumberKind(kind: Kind): bool {
  return <u32>(kind - Kind.Int8) <= <u32>(Kind.Decimal - Kind.Int8);
}

export function isScalarKind(kind: Kind): bool {
  return <u32>(kind - Kind.Int8) <= <u32>(LAST_COLUMN_KIND - Kind.Int8);
}

export function kindOf(type: i32): Kind {
  return type & 31;
}

export function storageOf(type: i32): Storage {
  return (type >> STORAGE_SHIFT) & 15;
}

/** 0 when the type has none. */
export function precisionOf(type: i32): i32 {
  return (type >> PRECISION_SHIFT) & 255;
}

/** -1 when the type has none. */
export function scaleOf(type: i32): i32 {
  return ((type >> SCALE_SHIFT) & 255) - 1;
}

export function typeOf(kind: Kind, storage: Storage): i32 {
  return kind | (storage << STORAGE_SHIFT);
}
