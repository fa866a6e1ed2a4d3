import { isIntegerKind, type ScalarLiteral } from '#schema';
import { listOf, type Field, type Source } from '../sql/source.ts';

// A packed key stands for a row's key in a JSON list, by which a set of rows passes from one statement to the next.
// A rowid would not do: it can differ when a transaction is replayed.

const isPlain = ([first, second]: readonly Field[]): boolean =>
  first !== undefined &&
  !second &&
  isIntegerKind(first.type.kind) &&
  first.type.kind !== 'nat' &&
  first.type.kind !== 'uint64';

/** The unary plus drops the column's affinity, which would otherwise convert other tables' keys. */
export const packedKey = (fields: readonly Field[]): string =>
  isPlain(fields) ? `+${listOf(fields)}` : `hex(cistern_pack(0, ${listOf(fields)}))`;

/** The values that a packed key holds. */
export const valuesIn = (fields: readonly Field[], packed: string): string[] =>
  isPlain(fields) ? [packed] : fields.map((_, index) => `cistern_unpack(unhex(${packed}), ${index + 1})`);

export const hasPackedKey = ({ key }: Source, packed: string): string =>
  `(${listOf(key)}) = (${valuesIn(key, packed).join(', ')})`;

export const isListed = ({ key }: Source, list: string): string =>
  `(${listOf(key)}) IN (SELECT ${valuesIn(key, '_listed.value').join(', ')} FROM json_each(${list}) AS _listed)`;

export const textInput = (value: string): ScalarLiteral => ({ kind: 'text', value });

/** A packed key as JSON, for JavaScript to carry. */
export const packedKeyField = (fields: readonly Field[]): Field => ({
  name: '_packed_key',
  sql: `json_quote(${packedKey(fields)})`,
  type: { kind: 'text', name: '_packed_key' },
  nullable: false,
});
