import type { Principal } from '@dfinity/principal';
import type { Literal } from '#schema';
import type { Bridge } from '../bridge/bridge.ts';
import { FAILED } from '../kernel-error.ts';
import { ATTACH } from '../shared/value-opcodes.ts';
import { KIND_CODES } from './type-code.ts';

/**
 * What goes to kernel/javascript/payload.ts: integers and strings, which JSON.stringify writes natively, and
 * beside them the bytes of blobs.
 */
export interface Payload extends Array<number | string | null> {
  attached?: Uint8Array[];
  /** Text in the payload's own form, which stands for the item at its index. */
  written?: Map<number, string>;
}

/** An integer for this place of a record in shared/payload-fields.ts. It does not compile at any other. */
export type Field<Place extends number> = number & { readonly place?: Place };

/** A whole record, in order, and any texts after it. Types cost nothing in a canister, unlike storing each field apart. */
export type Fields<End extends number, Before extends unknown[] = []> = `${Before['length']}` extends `${End}`
  ? [...Before, ...string[]]
  : Fields<End, [...Before, Field<Before['length']>]>;

/** A payload, as it takes one kind of record. */
export interface RecordWriter<End extends number> {
  push(...fields: Fields<End>): number;
}

/** Rows that `writeRows` has put in the payload's form already. They are not in `value`, so only `load` can take them. */
export type WrittenRows = Extract<Literal, { kind: 'rows' }> & { readonly written: string };

const { absent: ABSENT, text: TEXT } = KIND_CODES;
const float = new Float64Array(1);
const floatHalves = new Uint32Array(float.buffer);

export function addBytes(payload: Payload, bytes: Uint8Array): void {
  payload.push(bytes.length);
  (payload.attached ??= []).push(bytes);
}

/**
 * Adds the count of the literals, then each one. A value of the wrong JavaScript type goes as null, and fails where
 * it is used.
 */
export function addLiterals(payload: Payload, literals: readonly (Literal | undefined)[]): void {
  payload.push(literals.length);
  for (let index = 0, { length } = literals; index < length; index++) {
    const literal = literals[index];
    // Most cells of a bulk insert end here. In a canister, the call would cost more than the work.
    if (literal === undefined) payload.push(ABSENT);
    else if (literal.kind === 'text' && typeof literal.value === 'string') payload.push(TEXT, literal.value);
    else addLiteral(payload, literal);
  }
}

export function addLiteral(payload: Payload, literal: Literal | undefined): void {
  if (literal === undefined) {
    payload.push(ABSENT);
    return;
  }
  const code = KIND_CODES[literal.kind];
  const value: unknown = literal.value;
  if (code === KIND_CODES.null) payload.push(code);
  else if (code <= KIND_CODES.nat) {
    payload.push(
      code,
      typeof value === 'bigint' ? String(value) : Number.isSafeInteger(value) ? (value as number) : null,
    );
  } else if (typeof value === 'string') payload.push(code, WRITTEN_AS_TEXT[literal.kind] ? value : null);
  else {
    payload.push(code);
    addContent(payload, literal, value);
  }
}

const WRITTEN_AS_TEXT: Readonly<Record<Literal['kind'], boolean>> = {
  text: true,
  decimal: true,
  date: true,
  uuid: true,
  json: true,
  int8: false,
  int16: false,
  int32: false,
  int64: false,
  uint8: false,
  uint16: false,
  uint32: false,
  uint64: false,
  nat: false,
  float: false,
  boolean: false,
  blob: false,
  dateTime: false,
  principal: false,
  null: false,
  list: false,
  rows: false,
};

function addContent(payload: Payload, literal: Literal, value: unknown): void {
  const { kind } = literal;
  if (kind === 'boolean' && typeof value === 'boolean') payload.push(value ? 1 : 0);
  else if (kind === 'dateTime' && value instanceof Date) payload.push(value.getTime());
  else if (kind === 'blob' && value instanceof Uint8Array) addBytes(payload, value);
  else if (kind === 'principal' && isPrincipal(value)) addBytes(payload, value.toUint8Array());
  else if (kind === 'float' && typeof value === 'number') {
    float[0] = value;
    payload.push(floatHalves[0] ?? 0, floatHalves[1] ?? 0);
  } else if (kind === 'list') addLiterals(payload, literal.value);
  else if (kind === 'rows' && 'written' in literal)
    (payload.written ??= new Map()).set(payload.push(null) - 1, (literal as WrittenRows).written);
  else if (kind === 'rows') {
    payload.push(literal.value.length);
    for (const row of literal.value) addLiterals(payload, row);
  } else payload.push(null);
}

/** A principal may come from another copy of its package. */
function isPrincipal(value: unknown): value is Principal {
  return typeof (value as Partial<Principal> | null | undefined)?.toUint8Array === 'function';
}

export function callWithPayload(bridge: Bridge, operation: number, payload: Payload): number {
  const { attached } = payload;
  if (attached && bridge.callWithBytes(ATTACH, joined(attached)) === FAILED) return FAILED;
  if (!payload.written) return bridge.callWithText(operation, JSON.stringify(payload));
  const parts = payload.map((part, index) => payload.written?.get(index) ?? JSON.stringify(part));
  return bridge.callWithText(operation, `[${parts.join()}]`);
}

function joined(parts: readonly Uint8Array[]): Uint8Array {
  if (parts.length === 1 && parts[0]) return parts[0];
  const whole = new Uint8Array(parts.reduce((length, part) => length + part.length, 0));
  let offset = 0;
  for (const part of parts) {
    whole.set(part, offset);
    offset += part.length;
  }
  return whole;
}
