import type { MigrationFile } from '#database';
import { failure, type SchemaDef } from '#schema';
import { scratchDatabase } from './catalog/scratch.ts';
import { differences } from './compare/differences.ts';

/** The ways in which the migrations do not give what the classes need. Throws if a migration fails. */
export function checkMigrations(schema: SchemaDef, migrations: readonly MigrationFile[]): string[] {
  return differences(scratchDatabase(migrations), schema);
}

export function assertMigrationsMatch(schema: SchemaDef, migrations: readonly MigrationFile[]): void {
  const found = checkMigrations(schema, migrations);
  if (found.length === 0) return;
  throw failure(
    'SCHEMA_MISMATCH',
    `The classes and the migrations disagree:\n${bullets(found)}\n` +
      'Run `cistern migrate generate NAME` to write the migration, or change the classes.',
  );
}

export function bullets(lines: readonly string[]): string {
  return lines.map((line) => `  - ${line}`).join('\n');
}
