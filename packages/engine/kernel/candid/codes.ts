import * as TypeCode from 'protocol/src/candid/type-codes';

/** Candid's own numbers. A type on the wire is one of the primitives, or an index into the message's table. */
export enum Code {
  Null = TypeCode.NULL,
  Bool = TypeCode.BOOL,
  Nat = TypeCode.NAT,
  Int = TypeCode.INT,
  Nat8 = TypeCode.NAT8,
  Nat16 = TypeCode.NAT16,
  Nat32 = TypeCode.NAT32,
  Nat64 = TypeCode.NAT64,
  Int8 = TypeCode.INT8,
  Int16 = TypeCode.INT16,
  Int32 = TypeCode.INT32,
  Int64 = TypeCode.INT64,
  Float32 = TypeCode.FLOAT32,
  Float64 = TypeCode.FLOAT64,
  Text = TypeCode.TEXT,
  Reserved = TypeCode.RESERVED,
  Empty = TypeCode.EMPTY,
  Opt = TypeCode.OPT,
  Vec = TypeCode.VEC,
  Record = TypeCode.RECORD,
  Variant = TypeCode.VARIANT,
  Func = TypeCode.FUNC,
  Service = TypeCode.SERVICE,
  Principal = TypeCode.PRINCIPAL,
}

/** "DIDL". */
export const MAGIC: u32 = 0x4c444944;

/** The hashes of the names Ok, Null, Value, count and rows. */
export const OK: u32 = 17724;
export const NULL: u32 = 870828711;
export const VALUE: u32 = 3303403345;
export const COUNT: u32 = 1248019663;
export const ROWS: u32 = 1269757209;

export function isPrimitive(code: i32): bool {
  return (code < 0 && code >= Code.Empty) || code == Code.Principal;
}

/** The bytes of a number of fixed width, and 0 for any other type. */
export function widthOf(code: i32): i32 {
  if (code > Code.Nat8 || code < Code.Float64) return 0;
  return code <= Code.Float32 ? 4 << (Code.Float32 - code) : 1 << ((Code.Nat8 - code) & 3);
}

export function hashOf(name: usize, length: i32): u32 {
  let hash: u32 = 0;
  for (let i = 0; i < length; i++) hash = hash * 223 + load<u8>(name + i);
  return hash;
}

export function hashOfAscii(name: string): u32 {
  let hash: u32 = 0;
  for (let i = 0; i < name.length; i++) hash = hash * 223 + name.charCodeAt(i);
  return hash;
}
