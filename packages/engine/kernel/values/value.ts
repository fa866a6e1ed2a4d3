import { Kind } from './kinds';

export const VALUE_BYTES = 16;

/**
 * One value. It owns no memory.
 *
 * - Integers: `integer`; from 2^63 upward, `length` bytes at `pointer`, in their stored form.
 * - Booleans: `integer`. Dates and date-times: `integer`, in microseconds since 1970. Floats: `float`.
 * - Text, decimals, JSON, blobs, UUIDs and principals: `length` bytes at `pointer`.
 * - Lists and rows: `length` values at `pointer`. Each row is a list.
 *
 * A value as SQLite holds it is one of Null, Int64, Float, Text and Blob.
 */
@unmanaged
export class Value {
  kind: Kind;
  length: i32;
  integer: i64;

  @inline
  get pointer(): usize {
    return <usize>this.integer;
  }

  @inline
  get float(): f64 {
    return reinterpret<f64>(this.integer);
  }

  /** A request may hold, say, 30 February. That is reported where it is used, and the column is known. */
  @inline
  get isInvalid(): bool {
    return this.length < 0;
  }

  // The setters return true, for `return out.setX(...)`.

  @inline
  setInteger(kind: Kind, integer: i64): bool {
    this.kind = kind;
    this.length = 0;
    this.integer = integer;
    return true;
  }

  @inline
  setFloat(float: f64): bool {
    return this.setInteger(Kind.Float, reinterpret<i64>(float));
  }

  @inline
  setBytes(kind: Kind, pointer: usize, length: i32): bool {
    this.kind = kind;
    this.length = length;
    this.integer = <i64>pointer;
    return true;
  }

  @inline
  setEmpty(kind: Kind): bool {
    return this.setInteger(kind, 0);
  }

  @inline
  setInvalid(kind: Kind): bool {
    return this.setBytes(kind, 0, -1);
  }

  @inline
  copy(source: Value): bool {
    v128.store(changetype<usize>(this), v128.load(changetype<usize>(source)));
    return true;
  }

  @inline
  item(index: i32): Value {
    return valueAt(this.pointer, index);
  }
}

export function valueAt(values: usize, index: i32): Value {
  return changetype<Value>(values + index * VALUE_BYTES);
}
