import type { ColumnDef } from '../model/definitions.ts';
import { isPlainObject } from '../options.ts';
import type { KindDef } from './kind.ts';
import { text } from './text.ts';

/** JSON.stringify would turn these into null, {} or a string, and the value read back would not be the one written. */
function refuseLoss(this: unknown, key: string, value: unknown): unknown {
  const given = (this as Record<string, unknown>)[key];
  const isKept =
    typeof given === 'object'
      ? given === null || Array.isArray(given) || isPlainObject(given)
      : typeof given === 'string' || typeof given === 'boolean' || Number.isFinite(given);
  const isAbsentProperty = given === undefined && key !== '' && !Array.isArray(this);
  if (isKept || isAbsentProperty) return value;
  throw new Error('JSON holds only plain objects, arrays, strings, finite numbers, booleans and null');
}

export const jsonText = (value: unknown): string => JSON.stringify(value, refuseLoss);

export const jsonCodec: NonNullable<ColumnDef['codec']> = {
  encode: jsonText,
  decode: (stored) => JSON.parse(stored as string) as unknown,
};

export const json: KindDef<string> = { expected: 'JSON text', accept: text.accept, options: ['schema'] };
