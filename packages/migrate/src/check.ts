import type { MigrationFile } from '#database';
import { failure, hasCode, messageOf, type SchemaDef } from '#schema';
import { EnumRecords } from './catalog/enum-records.ts';
import { unusableTables } from './catalog/missing-modules.ts';
import { scratchDatabase } from './catalog/scratch.ts';
import { differences } from './compare/differences.ts';
import { AS_WRITTEN, type MigrationSource } from './files.ts';

/** The ways in which the migrations do not give what the classes need. Throws if a migration fails. */
export function checkMigrations(schema: SchemaDef, migrations: readonly MigrationFile[]): string[] {
  return differences(scratchDatabase(migrations), schema, new EnumRecords(migrations));
}

/** Throws if the migrations do not give what the classes need, and warns of what they give that will not work. */
export function assertMigrationsMatch(schema: SchemaDef, migrations: readonly MigrationSource[]): void {
  try {
    assertMatch(schema, migrations);
  } catch (error) {
    if (!matchesWithDownSteps(schema, migrations)) throw error;
    const names = migrations.filter(({ wholeSql }) => wholeSql !== undefined).map(({ name }) => name);
    warn(
      `The classes match only what is left after the down step of ${names.join(', ')}, which is never run. ` +
        `If you deployed such a file with Cistern's first release, which ran it whole, make "${AS_WRITTEN}" ` +
        `its first line. If not, mend this:\n${messageOf(error)}`,
    );
  }
}

const warn = (message: string): void => console.error(`warning: ${message}`);

function assertMatch(schema: SchemaDef, migrations: readonly MigrationFile[]): void {
  const engine = scratchDatabase(migrations);
  for (const { advice } of unusableTables(engine.sql)) warn(advice);
  const found = differences(engine, schema, new EnumRecords(migrations));
  if (found.length === 0) return;
  throw failure(
    'SCHEMA_MISMATCH',
    `The classes and the migrations disagree:\n${bullets(found)}\n` +
      'Run `cistern migrate generate NAME` to write the migration, or change the classes.',
  );
}

/** A project that the first release built has classes for what its files leave when run whole, and must still build. */
function matchesWithDownSteps(schema: SchemaDef, migrations: readonly MigrationSource[]): boolean {
  if (migrations.every(({ wholeSql }) => wholeSql === undefined)) return false;
  const whole = migrations.map((file) => ({ ...file, sql: file.wholeSql ?? file.sql }));
  try {
    return checkMigrations(schema, whole).length === 0;
  } catch (error) {
    if (hasCode(error, 'MIGRATION_FAILED')) return false;
    throw error;
  }
}

export function bullets(lines: readonly string[]): string {
  return lines.map((line) => `  - ${line}`).join('\n');
}
