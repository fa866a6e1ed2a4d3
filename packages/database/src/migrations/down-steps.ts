import type { SqlEngine } from '#engine';
import { failure, messageOf, type SchemaDef } from '#schema';
import { quote } from '#schema/sql';
import type { MigrationFile } from './files.ts';

/**
 * The first release ran a file's down step too, and the history does not say which release ran a file. So a build
 * cannot know which tables such files have left here. Throws if a class needs a table or a column that is absent.
 */
export function verifyAfterDownSteps(
  sql: SqlEngine,
  schema: SchemaDef,
  files: readonly MigrationFile[],
): void {
  const names = files.filter(({ hasDownStep }) => hasDownStep).map(({ name }) => name);
  if (names.length === 0) return;
  try {
    for (const { storedName, columns } of schema.tables.values()) {
      const list = columns.map((column) => `${quote(storedName)}.${quote(column.storedName)}`);
      sql.script(`SELECT ${list.join()} FROM ${quote(storedName)} LIMIT 0`);
    }
  } catch (cause) {
    throw failure(
      'MIGRATION_FAILED',
      `The stored tables do not match the classes: ${messageOf(cause)}. If Cistern's first release ran the down ` +
        `step of ${names.join(', ')} here, make "-- cistern: run as written" the first line of each file that it ran. ` +
        'Then run `cistern migrate generate NAME`.',
      {},
      { cause },
    );
  }
}
