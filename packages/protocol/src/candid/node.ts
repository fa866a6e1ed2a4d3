import { fieldHash } from '#schema';
import * as Code from './type-codes.ts';
import type { CandidType, Fields, OperandRole, Primitive } from './types.ts';

export const OPCODES = {
  null: Code.NULL,
  bool: Code.BOOL,
  nat: Code.NAT,
  int: Code.INT,
  nat8: Code.NAT8,
  nat16: Code.NAT16,
  nat32: Code.NAT32,
  nat64: Code.NAT64,
  int8: Code.INT8,
  int16: Code.INT16,
  int32: Code.INT32,
  int64: Code.INT64,
  float32: Code.FLOAT32,
  float64: Code.FLOAT64,
  text: Code.TEXT,
  reserved: Code.RESERVED,
  empty: Code.EMPTY,
  opt: Code.OPT,
  vec: Code.VEC,
  record: Code.RECORD,
  variant: Code.VARIANT,
  func: Code.FUNC,
  service: Code.SERVICE,
  principal: Code.PRINCIPAL,
} as const;

/** A type with its names resolved, and its fields in the order of the wire. */
export interface Node {
  readonly id: number;
  readonly is: Primitive | 'opt' | 'vec' | 'record' | 'variant' | 'blob';
  readonly role: OperandRole | 'cell' | undefined;
  /** A record that JavaScript holds as an array: a tuple, or a row of an operand. */
  readonly positional: boolean;
  /** An opt or a vec has one, for its item. */
  readonly fields: Field[];
}

export interface Field {
  readonly id: number;
  readonly name: string;
  readonly hash: number;
  /** The hash, as a type table holds it. */
  readonly label: readonly number[];
  /** Every message declares it. A tuple keeps all its items: other decoders want them numbered without gaps. */
  readonly required: boolean;
  /** Where JavaScript holds it: its name, or its place in an array. */
  readonly key: string | number;
  readonly node: Node;
  /** The number of the last message that used it. */
  usedBy: number;
}

/** With a `limit` of 63 the bytes also read as signed, as a reference to a type must. */
export function leb128(value: number, limit = 127): number[] {
  return value > limit ? [(value & 127) | 128, ...leb128(value >>> 7, limit)] : [value];
}

const primitives = new Map<Primitive, Node>();
const composites = new WeakMap<object, Node>();
let nextId = 0;

export function nodeOf(type: CandidType): Node {
  if (typeof type !== 'string') return composites.get(type) ?? build(type, type, undefined, false);
  const node = primitives.get(type) ?? build(type, undefined, undefined, false);
  primitives.set(type, node);
  return node;
}

/** `owner` is the type under which the node is remembered, before its fields can refer back to it. */
function build(type: CandidType, owner: object | undefined, role: Node['role'], isRow: boolean): Node {
  if (typeof type !== 'string' && type.is === 'named') {
    return build(type.resolve(), owner, type.name === 'Cell' ? 'cell' : role, isRow);
  }
  if (typeof type !== 'string' && type.is === 'operand') {
    return build(type.type, owner, type.role, type.role === 'rows');
  }
  const is = shapeOf(type);
  const isTuple = typeof type !== 'string' && type.is === 'tuple';
  const positional = isTuple || (isRow && is === 'record');
  const node: Node = { id: nextId++, is, role, positional, fields: [] };
  if (owner) composites.set(owner, node);
  if (typeof type === 'string' || is === 'blob') return node;

  const fields: Fields =
    'fields' in type
      ? type.fields
      : 'items' in type
        ? type.items.map((item, place) => [String(place), item])
        : [['', type.item]];
  fields.forEach(([name, item], place) => {
    const hash = isTuple ? place : fieldHash(name);
    const inner = role === 'rows' && is === 'vec' ? build(item, undefined, undefined, true) : nodeOf(item);
    node.fields.push({
      id: nextId++,
      name,
      hash,
      label: leb128(hash),
      required: isTuple || (is === 'record' && inner.is !== 'opt'),
      key: positional ? place : name,
      node: inner,
      usedBy: 0,
    });
  });
  node.fields.sort((a, b) => a.hash - b.hash);
  return node;
}

function shapeOf(type: Exclude<CandidType, { is: 'named' | 'operand' }>): Node['is'] {
  if (typeof type === 'string') return type;
  if (type.is === 'tuple') return 'record';
  return type.is === 'vec' && type.item === 'nat8' ? 'blob' : type.is;
}

/** The one field of an opt or a vec. */
export const itemOf = (node: Node): Field => node.fields[0] as Field;
