import { classChecks } from '#schema/class-checks';
import type { SchemaDef, TableDef } from '../model/definitions.ts';
import { buildForeignKeys } from './build-foreign-keys.ts';
import { buildPolicies } from './build-policies.ts';
import { buildRelations } from './build-relations.ts';
import { buildTable, type Draft } from './build-table.ts';
import type { TableClass } from './fields.ts';
import { Place } from './mistakes.ts';
import { apiKey, isIdentifier, type ApiKey } from './names.ts';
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
  classChecks?.tableNote(place, key, note);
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
  const checkTable = classChecks?.tableChecker();

  for (const [key, tableClass] of Object.entries(classes)) {
    const draft = draftTable(key, tableClass);
    const { table } = draft;
    checkTable?.(key, draft);
    drafts.set(tableClass, draft);
    tables.set(table.name, table);
    api.set(apiKey(key), table);
  }
  for (const draft of drafts.values()) buildForeignKeys(draft, drafts);
  for (const draft of drafts.values()) buildRelations(draft, drafts);
  for (const draft of drafts.values()) buildPolicies(draft);
  classChecks?.databaseOptions({ tables, api });
  return { tables, classes, api };
}
