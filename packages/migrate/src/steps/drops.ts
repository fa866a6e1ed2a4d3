import type { SqlEngine } from '#engine';
import { failure } from '#schema';
import { readObjects, readTable, readTableNames, type StoredTable } from '../catalog/catalog.ts';
import { classOf } from '../compare/keys.ts';
import { readSearchIndex } from '../compare/search.ts';
import { includesName, quoteName, sameName } from '../sql/names.ts';
import type { Draft } from './draft.ts';
import { dropSearchIndex } from './search.ts';

const PROBE = '_cistern_probe';

/** Drops the tables that `generate` made and whose class is gone. A hand-written table needs no class, so it stays. */
export function dropTables(draft: Draft, keep: readonly string[]): void {
  const { sql } = draft.engine;
  const classless = readTableNames(sql)
    .filter((name) => !classOf(draft.schema, name) && !includesName(keep, name))
    .flatMap((name) => readTable(sql, name) ?? []);
  const kept = classless.filter(({ generated }) => !generated).map(({ name }) => name);
  if (kept.length > 0) draft.notes.push(`Hand-written tables with no class are kept: ${kept.join(', ')}.`);

  for (const { name } of classless.filter(({ generated }) => generated)) {
    draft.losses.push(
      `The table ${name} has no class, and would be dropped. If it was renamed, declare renamedFrom; ` +
        `to keep it, pass --keep ${name}.`,
    );
    const index = readSearchIndex(sql, name);
    if (index !== undefined) dropSearchIndex(draft, index);
    const users = usersOf(sql, `ALTER TABLE ${quoteName(name)} RENAME TO ${PROBE}`);
    refuseIfUsed(
      `the table ${name}`,
      users.filter(({ table }) => !sameName(table, PROBE)),
    );
    draft.run([`DROP TABLE ${quoteName(name)}`]);
  }
}

/** Throws if a view or a trigger needs the column. */
export function refuseIfColumnUsed(sql: SqlEngine, table: StoredTable, column: string): void {
  const rename = `ALTER TABLE ${quoteName(table.name)} RENAME COLUMN ${quoteName(column)} TO ${PROBE}`;
  refuseIfUsed(`the column ${table.name}.${column}`, usersOf(sql, rename));
}

interface Dependent {
  readonly type: string;
  readonly name: string;
  readonly table: string;
}

/** Finds the views and triggers that use a name, by trying a rename and seeing which of them SQLite rewrites. */
function usersOf(sql: SqlEngine, rename: string): Dependent[] {
  sql.begin();
  try {
    sql.script(rename);
    return readObjects(sql).filter(
      (object) => /view|trigger/.test(object.type) && object.sql.includes(PROBE),
    );
  } finally {
    sql.rollback();
  }
}

function refuseIfUsed(subject: string, users: readonly Dependent[]): void {
  if (users.length === 0) return;
  throw failure(
    'SCHEMA_MISMATCH',
    `Dropping ${subject} would break ${users.map(({ type, name }) => `the ${type} ${name}`).join(' and ')}. ` +
      'Drop or rewrite that first, in a migration of your own.',
  );
}
