import { IDL } from '@dfinity/candid';
import type { CandidType, Method } from '../../packages/protocol/src/candid/types.ts';

const PRIMITIVES = {
  null: IDL.Null,
  bool: IDL.Bool,
  nat: IDL.Nat,
  int: IDL.Int,
  nat8: IDL.Nat8,
  nat16: IDL.Nat16,
  nat32: IDL.Nat32,
  nat64: IDL.Nat64,
  int8: IDL.Int8,
  int16: IDL.Int16,
  int32: IDL.Int32,
  int64: IDL.Int64,
  float32: IDL.Float32,
  float64: IDL.Float64,
  text: IDL.Text,
  reserved: IDL.Reserved,
  empty: IDL.Empty,
  principal: IDL.Principal,
};

const named = new WeakMap();

/** The same type for @dfinity/candid, whose values are plain Candid: `[]` or `[x]` for an opt, no Literals. */
export function toIdl(type: CandidType): IDL.Type {
  if (typeof type === 'string') return PRIMITIVES[type];
  switch (type.is) {
    case 'opt':
      return IDL.Opt(toIdl(type.item));
    case 'vec':
      return IDL.Vec(toIdl(type.item));
    case 'tuple':
      return IDL.Tuple(...type.items.map(toIdl));
    case 'operand':
      return toIdl(type.type);
    case 'named':
      return namedIdl(type);
    default: {
      const fields = Object.fromEntries(type.fields.map(([name, item]) => [name, toIdl(item)]));
      return type.is === 'record' ? IDL.Record(fields) : IDL.Variant(fields);
    }
  }
}

// Only a type that is met again while it is being built becomes an IDL.Rec.
function namedIdl(type) {
  if (named.has(type)) {
    if (!named.get(type)) named.set(type, IDL.Rec());
    return named.get(type);
  }
  named.set(type, undefined);
  const idl = toIdl(type.resolve());
  named.get(type)?.fill(idl);
  named.set(type, named.get(type) ?? idl);
  return named.get(type);
}

/** A method's arguments, as @dfinity/candid encodes them. */
export const idlArgs = (method: Method, ...args: unknown[]) => IDL.encode(method.args.map(toIdl), args);

/** A method's result, as @dfinity/candid decodes it. It reads a view's whole buffer, hence the copy. */
export const idlResult = (method: Method, reply: Uint8Array) =>
  IDL.decode([toIdl(method.result)], new Uint8Array(reply))[0];
