import type { Principal } from '@dfinity/principal';
import type { Literal } from '#schema';
import type { Bridge } from '../bridge/bridge.ts';
import { FAILED } from '../kernel-error.ts';
import { ATTACH } from './opcodes.ts';
import { KINDS } from './type-code.ts';

/**
 * What goes to kernel/javascript/tokens.ts: integers and strings, which JSON.stringify writes natively, and
 * beside them the bytes of blobs.
 */
export interface Tokens extends Array<number | string | null> {
  attached?: Uint8Array[];
}

const { absent: ABSENT, text: TEXT } = KINDS;
const float = new Float64Array(1);
const floatHalves = new Uint32Array(float.buffer);

export function addBytes(tokens: Tokens, bytes: Uint8Array): void {
  tokens.push(bytes.length);
  (tokens.attached ??= []).push(bytes);
}

/** Their number, then each. Content of the wrong JavaScript type goes as null, and fails where it is used. */
export function addLiterals(tokens: Tokens, literals: readonly (Literal | undefined)[]): void {
  tokens.push(literals.length);
  for (let index = 0, { length } = literals; index < length; index++) {
    const literal = literals[index];
    // Most cells of a bulk insert end here. In a canister, the call would cost more than the work.
    if (literal === undefined) tokens.push(ABSENT);
    else if (literal.kind === 'text' && typeof literal.value === 'string') tokens.push(TEXT, literal.value);
    else addLiteral(tokens, literal);
  }
}

export function addLiteral(tokens: Tokens, literal: Literal | undefined): void {
  if (literal === undefined) {
    tokens.push(ABSENT);
    return;
  }
  const code = KINDS[literal.kind];
  const value: unknown = literal.value;
  if (code === KINDS.null) tokens.push(code);
  else if (code <= KINDS.nat) {
    tokens.push(
      code,
      typeof value === 'bigint' ? String(value) : Number.isSafeInteger(value) ? (value as number) : null,
    );
  } else if (typeof value === 'string') tokens.push(code, WRITTEN_AS_TEXT[literal.kind] ? value : null);
  else {
    tokens.push(code);
    addContent(tokens, literal, value);
  }
}

const WRITTEN_AS_TEXT: Partial<Record<Literal['kind'], true>> = {
  text: true,
  decimal: true,
  date: true,
  uuid: true,
  json: true,
};

function addContent(tokens: Tokens, literal: Literal, value: unknown): void {
  const { kind } = literal;
  if (kind === 'boolean' && typeof value === 'boolean') tokens.push(value ? 1 : 0);
  else if (kind === 'dateTime' && value instanceof Date) tokens.push(value.getTime());
  else if (kind === 'blob' && value instanceof Uint8Array) addBytes(tokens, value);
  else if (kind === 'principal' && isPrincipal(value)) addBytes(tokens, value.toUint8Array());
  else if (kind === 'float' && typeof value === 'number') {
    float[0] = value;
    tokens.push(floatHalves[0] ?? 0, floatHalves[1] ?? 0);
  } else if (kind === 'list') addLiterals(tokens, literal.value);
  else if (kind === 'rows') {
    tokens.push(literal.value.length);
    for (const row of literal.value) addLiterals(tokens, row);
  } else tokens.push(null);
}

/** A principal may come from another copy of its package. */
function isPrincipal(value: unknown): value is Principal {
  return typeof (value as Partial<Principal> | null | undefined)?.toUint8Array === 'function';
}

export function callWithTokens(bridge: Bridge, operation: number, tokens: Tokens): number {
  const { attached } = tokens;
  if (attached && bridge.callWithBytes(ATTACH, joined(attached)) === FAILED) return FAILED;
  return bridge.callWithText(operation, JSON.stringify(tokens));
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
