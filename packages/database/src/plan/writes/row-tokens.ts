import type { ScalarLiteral } from '#schema';
import { isInteger, listOf, type Field, type Source } from '../sql/source.ts';

// A token stands for a row's key in a JSON list, by which a set of rows passes from one statement to the next.
// A rowid would not do: it can differ when a transaction is replayed.

const isPlain = ([first, second]: readonly Field[]): boolean =>
  first !== undefined &&
  !second &&
  isInteger(first.type) &&
  first.type.kind !== 'nat' &&
  first.type.kind !== 'uint64';

/** The unary plus drops the column's affinity, which would otherwise convert other tables' tokens. */
export const tokenOf = (fields: readonly Field[]): string =>
  isPlain(fields) ? `+${listOf(fields)}` : `hex(cistern_pack(0, ${listOf(fields)}))`;

/** The values that a token of these fields holds. */
export const valuesIn = (fields: readonly Field[], token: string): string[] =>
  isPlain(fields) ? [token] : fields.map((_, index) => `cistern_unpack(unhex(${token}), ${index + 1})`);

export const hasToken = ({ key }: Source, token: string): string =>
  `(${listOf(key)}) = (${valuesIn(key, token).join(', ')})`;

export const isListed = ({ key }: Source, list: string): string =>
  `(${listOf(key)}) IN (SELECT ${valuesIn(key, '_listed.value').join(', ')} FROM json_each(${list}) AS _listed)`;

export const textInput = (value: string): ScalarLiteral => ({ kind: 'text', value });

/** A token as JSON, for JavaScript to carry. */
export const tokenField = (fields: readonly Field[]): Field => ({
  name: '_token',
  sql: `json_quote(${tokenOf(fields)})`,
  type: { kind: 'text', name: '_token' },
  nullable: false,
});
