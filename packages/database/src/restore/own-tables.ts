import type { SqlEngine } from '#engine';
import { quote } from '#schema/sql';
import { dropTables, INTERNAL_TABLES, LOG_TABLES, SHARD_TABLES } from '../internal-tables.ts';
import { JOBS_TABLE } from '../jobs/records.ts';
import { ENUMS_TABLE } from '../migrations/enum-values.ts';
import { addToHistory, type HistoryTable, type MigrationStatus } from '../migrations/history.ts';
import { storedColumnNames } from '../stored-schema.ts';
import { readStructure, type StoredObject } from './structure.ts';

/** They tell what earlier starts have done, and exist only once they have a row. */
const HISTORY_TABLES: readonly string[] = [
  ...(['_migrations', '_seeds'] satisfies HistoryTable[]),
  ENUMS_TABLE,
  JOBS_TABLE,
];
const INTERNAL = Object.keys(INTERNAL_TABLES);
/** Idempotency keys are not carried over: each says that a write was applied, which is not true of the restored rows. */
const CARRIED_OVER = INTERNAL.filter((table) => table !== '_idempotency');
const ROWS_PER_INSERT = 500;

const isDropped = (name: string): boolean =>
  HISTORY_TABLES.includes(name) || LOG_TABLES.includes(name) || SHARD_TABLES.includes(name);

export const isOwnTable = (name: string): boolean => INTERNAL.includes(name) || isDropped(name);

/** A restore drops the file's history, log and shard tables, so they are not compared. */
export const withoutHistory = (objects: readonly StoredObject[]): StoredObject[] =>
  objects.filter(({ type, name }) => type !== 'table' || !isDropped(name));

/** Statements that make the canister's own tables hold, in another file, just what they hold now. */
export function dumpOwnRows(sql: SqlEngine): string[] {
  return CARRIED_OVER.flatMap((table) => {
    const columns = storedColumnNames(sql, table);
    const row = columns.map((column) => `quote(${quote(column)})`).join(" || ',' || ");
    const inserts = sql.query(
      `SELECT 'INSERT INTO ${table} VALUES ' || group_concat(tuple) FROM
       (SELECT '(' || ${row} || ')' AS tuple, row_number() OVER () / ${ROWS_PER_INSERT} AS part FROM ${table})
       GROUP BY part`,
    );
    return [
      `DELETE FROM ${table}; DELETE FROM sqlite_sequence WHERE name = '${table}'`,
      ...(inserts.flat() as string[]),
    ];
  });
}

/** Gives a file the internal tables of `structure`, where it has none or those of another release. */
export function renewInternalTables(sql: SqlEngine, structure: readonly StoredObject[]): void {
  sql.script(dropTables(LOG_TABLES));
  const found = readStructure(sql);
  for (const name of INTERNAL) {
    const definition = (objects: readonly StoredObject[]): string =>
      objects
        .filter((object) => object.table === name && object.sql !== '')
        .map((object) => `${object.sql};`)
        .join('\n');
    const wanted = definition(structure);
    if (definition(found) !== wanted) sql.script(`DROP TABLE IF EXISTS ${name};\n${wanted}`);
  }
}

export function rewriteHistory(sql: SqlEngine, { migrations, seeds }: MigrationStatus): void {
  // The next upgrade then checks the restored rows against their enums.
  sql.script(`DROP TABLE IF EXISTS ${ENUMS_TABLE}`);
  for (const [table, files] of [
    ['_migrations', migrations],
    ['_seeds', seeds],
  ] as const) {
    sql.script(`DROP TABLE IF EXISTS ${table}`);
    for (const file of files) {
      addToHistory(sql, table, file);
      sql.query(
        `UPDATE ${table} SET applied_at = datetime(? / 1000.0, 'unixepoch', 'subsec') WHERE position = last_insert_rowid()`,
        [file.applied_at / 1_000_000n],
      );
    }
  }
}
