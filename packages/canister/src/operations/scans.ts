// The checks that read a whole file.
import { SqliteError, type SqlEngine } from '../../../engine/src/sql/sql-engine.ts';
import { typeCode } from '../../../engine/src/values/type-code.ts';
import { failure, messageOf } from '../../../schema/src/errors.ts';
import type { SchemaDef } from '../../../schema/src/model/definitions.ts';
import { quote } from '../../../schema/src/quote.ts';

/** The first fault that SQLite's integrity check finds. */
export function damageIn(sql: SqlEngine): string | undefined {
  try {
    const verdict = sql.query('PRAGMA integrity_check(1)')[0]?.[0] as string;
    return verdict === 'ok' ? undefined : verdict.replace('*** in database main ***\n', '');
  } catch (error) {
    if (error instanceof SqliteError) return error.message;
    throw error;
  }
}

/** Throws if a stored value could not be read back as its field's type. */
export function verifyValues(sql: SqlEngine, schema: SchemaDef): void {
  for (const table of schema.tables.values()) {
    for (const column of table.columns) {
      const [type, value] = [typeCode(column), quote(column.storedName)];
      const misfit = (reason: string): Error =>
        failure(
          'INVALID_VALUE',
          `${table.storedName}.${column.storedName} does not fit its field: ${reason}`,
        );
      let nulls: unknown;
      try {
        nulls = sql.query(
          `SELECT count(*) - count(cistern_convert(${value}, ${type}, ${type})) FROM ${quote(table.storedName)}`,
        )[0]?.[0];
      } catch (error) {
        throw misfit(messageOf(error).replace('A column that is converted', 'it'));
      }
      if (nulls !== 0 && !column.nullable) throw misfit('it holds NULL.');
    }
  }
}
