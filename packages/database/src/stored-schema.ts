// Small questions about what the file has, whatever the classes say.
import type { SqlEngine } from '#engine';

/** The condition that a row of `sqlite_schema` is a trigger which `migrate generate` did not write. */
export const IS_OWN_TRIGGER = "type = 'trigger' AND name NOT GLOB 'cistern_*'";

export const hasOwnTriggers = (sql: SqlEngine): boolean =>
  sql.query(`SELECT 1 FROM sqlite_schema WHERE ${IS_OWN_TRIGGER} LIMIT 1`).length > 0;

export const hasTable = (sql: SqlEngine, name: string): boolean =>
  sql.query('SELECT 1 FROM pragma_table_info(?)', [name]).length > 0;

/** In their stored order, without the computed ones. */
export const storedColumnNames = (sql: SqlEngine, table: string): string[] =>
  sql.query('SELECT name FROM pragma_table_info(?)', [table]).flat() as string[];
