import type { SchemaDef, TableDef } from '../model/definitions.ts';
import { foldName } from '../sql/names.ts';
import { buildForeignKeys } from './build-foreign-keys.ts';
import { buildPolicies } from './build-policies.ts';
import { buildRelations } from './build-relations.ts';
import { buildTable, type Draft } from './build-table.ts';
import type { TableClass } from './fields.ts';
import { Place } from './mistakes.ts';
import { apiKey, Claims, isIdentifier, RESERVED_API_KEYS, type ApiKey } from './names.ts';
import { tableNote } from './registry.ts';

export type TableClasses = Readonly<Record<string, TableClass>>;

/** The tables of a database, as `defineSchema` gives them. A canister and its clients share one. */
export interface Schema<Classes extends TableClasses = TableClasses> {
  readonly classes: Classes;
  /** @internal The tables under their names in endpoints. */
  readonly tables: SchemaDef['tables'];
  /** @internal The tables under their names in the typed API. */
  readonly api: ReadonlyMap<string, TableDef>;
}

/** Each class's instance type, under its name in the typed API. */
export type TablesOf<Classes extends TableClasses> = {
  [Key in keyof Classes & string as ApiKey<Key>]: Classes[Key] extends TableClass<infer T> ? T : never;
};

function draftTable(key: string, tableClass: TableClass): Draft {
  const note = tableNote(tableClass) ?? new Place(key).fail('it is not a class with a @Table decorator.');
  // A key outlives minification and renaming on import, which a class's own name may not.
  const isClassName = apiKey(key) !== key || !isIdentifier(note.className);
  const place = new Place(isClassName ? key : (note.className ?? key), note.name);
  if (!isIdentifier(key)) place.fail('its key in defineSchema takes only ASCII letters, digits and _.');
  if (RESERVED_API_KEYS.includes(apiKey(key)) || apiKey(key) in Object.prototype) {
    place.fail(`db.${apiKey(key)} is reserved. Give the class another key in defineSchema.`);
  }
  return buildTable(place, note);
}

/**
 * Checks table classes and gathers them into a schema. A mistake in a class throws a `SchemaError`.
 *
 * The keys name the tables in the typed API: one that starts with a capital is made plural, and any other is
 * used as it is.
 *
 * @example
 * // Gives db.users and db.articles.
 * export const schema = defineSchema({ User, articles: Post });
 */
export function defineSchema<const Classes extends TableClasses>(classes: Classes): Schema<Classes> {
  const drafts = new Map<unknown, Draft>();
  const tables = new Map<string, TableDef>();
  const api = new Map<string, TableDef>();
  const names = new Claims((owner) => `${owner} has the same table name, as SQLite ignores case.`);
  const storedNames = new Claims((owner) => `${owner} has the same stored name, as SQLite ignores case.`);
  const keys = new Claims(
    (owner) => `${owner} has the same name in the typed API. Change its key in defineSchema.`,
  );
  const classNames = new Claims(
    () => 'another class has the same name, which their Candid types would share.',
  );
  const endpoints = new Claims((owner) => `an endpoint of ${owner} has the same name as one of this table.`);

  for (const [key, tableClass] of Object.entries(classes)) {
    const draft = draftTable(key, tableClass);
    const { place, table } = draft;
    names.claim(table.name.toLowerCase(), place);
    storedNames.claim(foldName(table.storedName), place);
    keys.claim(apiKey(key), place);
    classNames.claim(table.className, place);
    endpoints.claim(`insert_${table.name}`, place);
    endpoints.claim(`insert_many_${table.name}`, place);
    drafts.set(tableClass, draft);
    tables.set(table.name, table);
    api.set(apiKey(key), table);
  }
  for (const draft of drafts.values()) buildForeignKeys(draft, drafts);
  for (const draft of drafts.values()) buildRelations(draft, drafts);
  for (const draft of drafts.values()) buildPolicies(draft);
  return { tables, classes, api };
}
