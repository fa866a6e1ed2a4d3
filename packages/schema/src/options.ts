import { failure } from './errors.ts';
import type { ScalarLiteral } from './model/values.ts';

/** An object as a caller gave it, before it is checked. */
export type Given = Readonly<Record<string, unknown>>;

const NONE: Given = {};
const { getPrototypeOf, prototype: OBJECT } = Object;

export function invalidQuery(table: string | undefined, message: string, column?: string): never {
  throw failure('INVALID_QUERY', message, { table, column });
}

/** Whether this is an object literal, and so not a value such as a Date, an array or a Principal. */
export function isPlainObject(value: unknown): value is Given {
  if (typeof value !== 'object' || value === null) return false;
  const prototype: unknown = getPrototypeOf(value);
  return prototype === OBJECT || prototype === null || getPrototypeOf(prototype) === null;
}

export function unknownKey(options: object, known: readonly string[]): string | undefined {
  for (const key in options) if (!known.includes(key)) return key;
  return undefined;
}

export function objectOf(table: string | undefined, what: string, value: unknown): Given {
  return isPlainObject(value) ? value : invalidQuery(table, `${what} must be a plain object.`);
}

export function listOf(table: string | undefined, what: string, value: unknown): readonly unknown[] {
  return Array.isArray(value) ? value : invalidQuery(table, `${what} must be an array.`);
}

export function checkFunction(of: string, value: unknown): void {
  if (typeof value !== 'function')
    invalidQuery(undefined, `${of} takes a function, which makes its calls on its argument.`);
}

export function optionsOf(
  table: string | undefined,
  of: string,
  value: unknown,
  known: readonly string[],
): Given {
  if (value === undefined) return NONE;
  if (!isPlainObject(value)) invalidQuery(table, `The options of ${of} must be a plain object.`);
  const key = unknownKey(value, known);
  if (key !== undefined)
    invalidQuery(table, `${of} has no option "${key}". Its options are ${known.join(', ')}.`);
  return value;
}

export function flagOf(table: string, what: string, value: unknown): boolean {
  if (value === undefined || typeof value === 'boolean') return value === true;
  return invalidQuery(table, `${what} must be true or false.`);
}

export function countOf(table: string | undefined, what: string, value: unknown): number {
  if (Number.isSafeInteger(value) && (value as number) >= 0) return value as number;
  return invalidQuery(table, `${what} must be a whole number from 0.`);
}

export function countLiteral(table: string, what: string, value: unknown): ScalarLiteral {
  return { kind: 'uint64', value: BigInt(countOf(table, what, value)) };
}
