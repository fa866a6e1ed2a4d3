// A set-null that keeps some columns of its key is stored as a key with no action, and a trigger on the parent.
import type { SqlEngine } from '#engine';
import { keepsColumns, type SchemaDef } from '#schema';
import { keyword, sourceOf, tokenize } from '#schema/sql';
import type { StoredForeignKey } from '../catalog/catalog.ts';
import { quoteName, sameExpression } from '../sql/names.ts';
import { GENERATED_PREFIX } from './indexes.ts';
import { asStored, classOf, storedNames } from './keys.ts';

export const SET_NULL_PREFIX = `${GENERATED_PREFIX}set_null_`;

/** Such a key, by its stored names. */
export interface SetNull {
  readonly table: string;
  readonly key: StoredForeignKey;
  readonly nulled: readonly string[];
}

interface Trigger {
  readonly name: string;
  /** All that follows its name. */
  readonly definition: string;
  /** The table that its first statement updates. */
  readonly updates: string | undefined;
}

export function triggerDefinition({ table, key, nulled }: SetNull): string {
  const set = nulled.map((name) => `${quoteName(name)} = NULL`);
  const refers = key.columns.map(
    (name, i) => `old.${quoteName(key.targetColumns[i] ?? '')} = ${quoteName(name)}`,
  );
  const update = `UPDATE ${quoteName(table)} SET ${set.join(', ')} WHERE ${refers.join(' AND ')}`;
  return `AFTER DELETE ON ${quoteName(key.target)} BEGIN\n  ${update};\nEND`;
}

function readTriggers(sql: SqlEngine): Trigger[] {
  const rows = sql.query(`SELECT name, sql FROM sqlite_schema WHERE type = 'trigger' AND sql LIKE '%NULL%'`);
  return (rows as [string, string][]).map(([name, text]) => {
    const tokens = tokenize(text).slice(3);
    const [verb, table] = tokens.slice(tokens.findIndex((token) => keyword(token) === 'BEGIN') + 1);
    const updates = keyword(verb) === 'UPDATE' ? table?.value : undefined;
    return { name, definition: sourceOf(text, tokens), updates };
  });
}

const performs = (trigger: Trigger, setNull: SetNull): boolean =>
  sameExpression(trigger.definition, triggerDefinition(setNull));

export const hasTrigger = (sql: SqlEngine, setNull: SetNull): boolean =>
  readTriggers(sql).some((trigger) => performs(trigger, setNull));

function declaredSetNulls({ tables }: SchemaDef): SetNull[] {
  return [...tables.values()]
    .flatMap(({ foreignKeys }) => foreignKeys.filter(keepsColumns))
    .map((key) => ({
      table: key.table.storedName,
      key: asStored(key),
      nulled: storedNames(key.columns.filter(({ nullable }) => nullable)),
    }));
}

export const missingSetNulls = (sql: SqlEngine, schema: SchemaDef): SetNull[] =>
  declaredSetNulls(schema).filter((setNull) => !hasTrigger(sql, setNull));

/** The generated triggers that no class asks for, each with the table whose rows it changes. */
export function staleSetNulls(sql: SqlEngine, schema: SchemaDef): { name: string; table: string }[] {
  const declared = declaredSetNulls(schema);
  return readTriggers(sql).flatMap((trigger) => {
    const { name, updates: table } = trigger;
    const isStale = name.startsWith(SET_NULL_PREFIX) && !declared.some((each) => performs(trigger, each));
    return isStale && table !== undefined ? [{ name, table }] : [];
  });
}

export function compareSetNulls(sql: SqlEngine, schema: SchemaDef): string[] {
  return [
    ...missingSetNulls(sql, schema).map(
      ({ table, key, nulled }) =>
        `${table} lacks the trigger that sets ${nulled.join(', ')} to NULL when a row of ${key.target} is deleted.`,
    ),
    ...staleSetNulls(sql, schema)
      .filter(({ table }) => classOf(schema, table))
      .map(
        ({ name, table }) =>
          `${table} has a key set to NULL by the trigger ${name}, which the class does not declare.`,
      ),
  ];
}
