// The checks that read a whole file.
import { SqliteError, typeCode, type SqlEngine } from '#engine';
import { failure, messageOf, type SchemaDef, type TableDef } from '#schema';
import { quote } from '#schema/sql';
import { strayValue } from '../migrations/enum-values.ts';

const STALE_SEARCH_INDEX = /^malformed inverted index for FTS\d table main\.([^]*)$/;

/**
 * The first fault that SQLite's integrity check finds. A search index that is out of step, as a REPLACE can leave
 * it, holds nothing that its table does not: it is rebuilt, so that it never stands in the way of a backup.
 */
export function damageIn(sql: SqlEngine): string | undefined {
  const rebuilt = new Set<string>();
  try {
    for (;;) {
      const verdict = sql.query('PRAGMA integrity_check(1)')[0]?.[0] as string;
      if (verdict === 'ok') return undefined;
      const index = STALE_SEARCH_INDEX.exec(verdict)?.[1];
      if (index === undefined || rebuilt.has(index)) return verdict.replace('*** in database main ***\n', '');
      rebuilt.add(index);
      sql.script(`INSERT INTO ${quote(index)} (${quote(index)}) VALUES ('rebuild')`);
    }
  } catch (error) {
    if (error instanceof SqliteError) return error.message;
    throw error;
  }
}

/** Throws if a stored value could not be read back as its field's type. */
export function verifyValues(sql: SqlEngine, schema: SchemaDef): void {
  for (const table of schema.tables.values()) verifyTableValues(sql, table);
}

/** `range` is a condition that picks the rows. */
export function verifyTableValues(sql: SqlEngine, table: TableDef, range = '1'): void {
  for (const column of table.columns) {
    const [type, value] = [typeCode(column), quote(column.storedName)];
    const misfit = (reason: string): Error =>
      failure('INVALID_VALUE', `${table.storedName}.${column.storedName} does not fit its field: ${reason}`);
    let nulls: unknown;
    try {
      nulls = sql.query(
        `SELECT count(*) - count(cistern_convert(${value}, ${type}, ${type})) FROM ${quote(table.storedName)} WHERE ${range}`,
      )[0]?.[0];
    } catch (error) {
      throw misfit(messageOf(error).replace('A column that is converted', 'it'));
    }
    if (nulls !== 0 && !column.nullable) throw misfit('it holds NULL.');
    const stray = column.values && strayValue(sql, table, column, -1, range);
    if (stray !== undefined) throw misfit(`it holds ${stray}, which is not one of its values.`);
  }
}
