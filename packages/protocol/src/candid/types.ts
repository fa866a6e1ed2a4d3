import type { ValueKind } from '#schema';

export type Primitive =
  | 'null'
  | 'bool'
  | 'nat'
  | 'int'
  | `${'nat' | 'int'}${8 | 16 | 32 | 64}`
  | `float${32 | 64}`
  | 'text'
  | 'reserved'
  | 'empty'
  | 'principal';

export type Fields = readonly (readonly [name: string, type: CandidType])[];

/**
 * What an operand holds. An operand is a user's value: the kernel keeps it in a slot, and JavaScript gives it
 * as a `Literal`.
 *
 * - A value kind: the type is that kind's wire type.
 * - `tagged`: a variant whose cases are operands, `Null`, or `Default`.
 * - `list`: a vector of tagged operands.
 * - `rows`: a vector of rows, or a single record. A row is a record of (optional) operands, whose cells
 *   take the order in which the fields are listed, or a vector of tagged operands.
 * - `transaction`: a nat that is kept out of the request's shape. JavaScript gives it as a bigint.
 */
export type OperandRole = ValueKind | 'tagged' | 'list' | 'rows' | 'transaction';

/**
 * A Candid type. In JavaScript a record is an object, a tuple an array, a variant an object with one key, an
 * absent opt `undefined`, a `vec nat8` a Uint8Array, and an integer of more than 32 bits a bigint.
 */
export type CandidType =
  | Primitive
  | { readonly is: 'opt' | 'vec'; readonly item: CandidType }
  | { readonly is: 'record' | 'variant'; readonly fields: Fields }
  | { readonly is: 'tuple'; readonly items: readonly CandidType[] }
  | { readonly is: 'named'; readonly name: string; readonly resolve: () => CandidType }
  | { readonly is: 'operand'; readonly role: OperandRole; readonly type: CandidType };

export interface Method {
  readonly name: string;
  readonly mode: 'query' | 'update';
  readonly args: readonly CandidType[];
  readonly result: CandidType;
}

export const opt = (item: CandidType): CandidType => ({ is: 'opt', item });
export const vec = (item: CandidType): CandidType => ({ is: 'vec', item });
export const tuple = (...items: CandidType[]): CandidType => ({ is: 'tuple', items });
export const operand = (role: OperandRole, type: CandidType): CandidType => ({ is: 'operand', role, type });
export const blob: CandidType = vec('nat8');

export function record(fields: Readonly<Record<string, CandidType>>): CandidType {
  return { is: 'record', fields: Object.entries(fields) };
}

export function variant(fields: Readonly<Record<string, CandidType>>): CandidType {
  return { is: 'variant', fields: Object.entries(fields) };
}

/** The same type under each of several names. */
export function each(names: readonly string[], type: CandidType): Record<string, CandidType> {
  return Object.fromEntries(names.map((name) => [name, type]));
}

export const tags = (...names: string[]): CandidType => variant(each(names, 'null'));

/** A type with a name in the .did. It is built on first use, so it may refer to itself. */
export function named(name: string, build: () => CandidType): CandidType {
  let type: CandidType | undefined;
  return { is: 'named', name, resolve: () => (type ??= build()) };
}
