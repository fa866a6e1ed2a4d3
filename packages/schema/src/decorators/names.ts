import { CURSOR_FIELD, fieldHash, WHERE_FIELD } from '../model/field-names.ts';
import type { Place } from './mistakes.ts';

type Vowel = 'a' | 'e' | 'i' | 'o' | 'u';

type Plural<Name extends string> = Name extends `${string}${'ss' | 'us' | 'x' | 'z' | 'ch' | 'sh'}`
  ? `${Name}es`
  : Name extends `${string}s`
    ? Name
    : Name extends `${string}${Vowel}y`
      ? `${Name}s`
      : Name extends `${infer Stem}y`
        ? `${Stem}ies`
        : `${Name}s`;

/** The name of a table in the typed API: `User` gives `users`, and a key in lower case stays as it is. */
export type ApiKey<Key extends string> = Key extends Uncapitalize<Key> ? Key : Plural<Uncapitalize<Key>>;

/** Computes at run time what the type `ApiKey` does for the compiler. The two must agree. */
export function apiKey(key: string): string {
  const name = key.charAt(0).toLowerCase() + key.slice(1);
  if (name === key) return key;
  if (/(ss|us|x|z|ch|sh)$/.test(name)) return `${name}es`;
  if (name.endsWith('s')) return name;
  return /(^|[^aeiou])y$/.test(name) ? `${name.slice(0, -1)}ies` : `${name}s`;
}

/** Names that no table may have in the typed API: its own methods, and `then`, which would make it a promise. */
export const RESERVED_API_KEYS: readonly string[] = [
  'acl',
  'admin',
  'as',
  'batch',
  'begin',
  'checkSchema',
  'close',
  'commit',
  'consensus',
  'describe',
  'explain',
  'id',
  'metrics',
  'migrationStatus',
  'myPermissions',
  'rollback',
  'schema',
  'sql',
  'then',
  'transaction',
  'transactionStatus',
];

const RESERVED_FIELDS: readonly string[] = [WHERE_FIELD, CURSOR_FIELD, 'and', 'or', 'not'];

export const isIdentifier = (name: unknown): boolean =>
  typeof name === 'string' && /^[A-Za-z_][A-Za-z0-9_]*$/.test(name);

/** Candid's JavaScript library reads a name such as `_12_` as a field's number. */
export const isReservedField = (name: string): boolean =>
  RESERVED_FIELDS.includes(name) || name in Object.prototype || /^_(\d+|0x[\da-fA-F]+)_$/.test(name);

export function checkFieldName(place: Place, name: string): void {
  const advice = 'Rename the field; `storedName` keeps any name in SQLite.';
  if (!isIdentifier(name)) place.fail(`a field's name takes only ASCII letters, digits and _. ${advice}`);
  if (isReservedField(name)) place.fail(`the name is reserved. ${advice}`);
}

export function checkTableName(place: Place, name: string): void {
  if (/^(_|sqlite_)/i.test(name)) {
    place.fail(`the table name "${name}" is reserved, as is any that starts with _ or sqlite_.`);
  }
}

/** Cistern's own tables, and those that it makes for a while. */
const INTERNAL_TABLE = /^_(?:acl|acl_log|commits|idempotency|migrations|seeds|cistern_.*)$/i;

/**
 * Whether a table is one that Prisma makes for a many-to-many relation, such as `_PostToTag`. These alone may have a
 * class though their stored name starts with `_`. No internal table has their columns.
 */
export function isPrismaJunction(storedName: string, storedColumns: readonly string[]): boolean {
  const columns = storedColumns.filter((name) => name !== 'rowid').sort();
  return (
    storedName.startsWith('_') &&
    !INTERNAL_TABLE.test(storedName) &&
    columns.join() === 'A,B' &&
    columns.length === 2
  );
}

/** A set of names that must all differ. A second claim of a name fails, and says who made the first. */
export class Claims {
  private readonly owners = new Map<string | number, string>();

  constructor(private readonly problem: (owner: string) => string) {}

  claim(key: string | number, place: Place): void {
    const owner = this.owners.get(key);
    if (owner !== undefined) place.fail(this.problem(owner));
    this.owners.set(key, place.field ?? place.className);
  }
}

/** Candid sends a field as a hash of its name, so two fields with one hash cannot be told apart. */
export function checkHashes(place: Place, fields: readonly string[]): void {
  const hashes = new Claims(
    (owner) => `its name has the same Candid hash as "${owner}". Rename one of them.`,
  );
  for (const name of [WHERE_FIELD, CURSOR_FIELD, ...fields]) hashes.claim(fieldHash(name), place.at(name));
}
