// The change log as it is stored. Its readers and its triggers agree through this file.
import type { TableDef } from '#schema';
import { Source } from '../plan/sql/source.ts';

/** What an entry says. After a restart, earlier entries tell nothing of the table. */
export const RESTART = 0;
export const INSERT = 1;
export const UPDATE = 2;
export const DELETE = 3;
/** An update that changed only columns that are protected from reading. */
export const PROTECTED_UPDATE = 4;

/**
 * `source` is a table's id in `_cistern_logged`, and `total` the bytes of all earlier entries. `old` and `new` are
 * images of the row: `cistern_image` of its columns, with NULL for those that no reader needs.
 * `since` is the table's last restart, and `epoch` a random number drawn then.
 */
export const CREATE_LOG_TABLES = `
CREATE TABLE IF NOT EXISTS _cistern_log (seq INTEGER PRIMARY KEY, source INTEGER, kind INTEGER, time INTEGER,
  total INTEGER, old BLOB, new BLOB);
CREATE TABLE IF NOT EXISTS _cistern_logged (id INTEGER PRIMARY KEY, name TEXT, signature TEXT, since INTEGER,
  epoch INTEGER, boot INTEGER)`;

export const LAST_SEQ = '(SELECT max(seq) FROM _cistern_log)';

/** A table's columns as they are in `image`, which is SQL for an entry's `old` or `new`. */
export const imageOf = (table: TableDef, image: string): Source =>
  Source.at(table, 0).with((field, index) => ({
    ...field,
    sql: `cistern_cell(${image}, ${index})`,
    source: undefined,
  }));
