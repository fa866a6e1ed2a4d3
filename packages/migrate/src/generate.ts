import { verifyForeignKeys, type MigrationFile } from '#database';
import { SqliteError, type SqlEngine } from '#engine';
import { failure, type SchemaDef } from '#schema';
import { readObjects, readTable, readTables } from './catalog/catalog.ts';
import { EnumRecords } from './catalog/enum-records.ts';
import { scratchDatabase } from './catalog/scratch.ts';
import { bullets } from './check.ts';
import { differences, failureOf, writeFailure } from './compare/differences.ts';
import { quoteName } from './sql/names.ts';
import { alterTable } from './steps/alter-table.ts';
import { Draft } from './steps/draft.ts';
import { dropTables } from './steps/drops.ts';
import { recordEnums } from './steps/enums.ts';
import { createIndexes, dropStaleIndexes } from './steps/indexes.ts';
import { applyRenames } from './steps/renames.ts';
import { createSearchIndex, dropStaleSearchIndex } from './steps/search.ts';
import { createSetNulls, dropStaleSetNulls } from './steps/set-null.ts';
import { newTableSql } from './steps/table-sql.ts';

export interface GenerateOptions {
  readonly allowDestructive?: boolean;
  /** Tables that a generated migration made, to be kept though they no longer have a class. */
  readonly keep?: readonly string[];
}

export interface GeneratedMigration {
  /** Empty if the migrations already give what the classes need. */
  readonly sql: string;
  /** What to know before deploying it. */
  readonly notes: readonly string[];
}

/** The migration that follows `migrations` and gives what the classes need. It has been run and checked. */
export function generateMigration(
  schema: SchemaDef,
  migrations: readonly MigrationFile[],
  options: GenerateOptions = {},
): GeneratedMigration {
  const engine = scratchDatabase(migrations);
  const draft = new Draft(engine, schema, new EnumRecords(migrations));
  const faultsBefore = faults(engine.sql);
  const refuseLosses = (): void => {
    if (draft.losses.length === 0 || options.allowDestructive === true) return;
    const advice = 'If that is what you want, run it again with --allow-destructive.';
    throw failure('SCHEMA_MISMATCH', `This change could lose data:\n${bullets(draft.losses)}\n${advice}`);
  };

  try {
    engine.sql.withoutForeignKeys(() => writeSteps(draft, new EnumRecords(migrations), options.keep ?? []));
  } catch (error) {
    if (!(error instanceof SqliteError)) throw error;
    refuseLosses();
    throw cannotGenerate([`It fails on what the earlier migrations leave: ${error.message}`, ...draft.notes]);
  }
  refuseLosses();

  const remaining = differences(engine, schema);
  if (remaining.length > 0) throw cannotGenerate(remaining);
  const newFaults = faults(engine.sql).filter((fault) => !faultsBefore.includes(fault));
  if (newFaults.length > 0) throw cannotGenerate(newFaults);
  verifyForeignKeys(engine.sql, 'the new migration');
  return { sql: draft.sql, notes: [...new Set([...draft.losses, ...draft.notes])] };
}

function writeSteps(draft: Draft, earlierEnums: EnumRecords, keep: readonly string[]): void {
  const { sql } = draft.engine;
  const tables = [...draft.schema.tables.values()];
  applyRenames(draft);
  dropStaleSetNulls(draft, keep);
  dropTables(draft, keep);

  for (const table of tables) {
    const before = readTable(sql, table.storedName);
    if (before === undefined) {
      draft.run([newTableSql(draft.engine, table)]);
    } else {
      dropStaleSearchIndex(draft, table, before.name);
      dropStaleIndexes(draft, table, before);
      alterTable(draft, table, before);
    }
    recordEnums(draft, table, earlierEnums);
    createIndexes(draft, table, before);
    createSearchIndex(draft, table);
  }
  createSetNulls(draft);
}

/** The views that cannot be read and the tables that cannot be written, whether or not they have a class. */
function faults(sql: SqlEngine): string[] {
  const reads = readObjects(sql)
    .filter(({ type }) => type === 'view' || type === 'virtual')
    .map(({ name }) => [name, failureOf(sql, `SELECT * FROM ${quoteName(name)} LIMIT 1`)] as const);
  const writes = readTables(sql).map((table) => [table.name, writeFailure(sql, table)] as const);
  return [...reads, ...writes].flatMap(([name, fault]) =>
    fault ? `${name} would stop working: ${fault}` : [],
  );
}

function cannotGenerate(reasons: readonly string[]): Error {
  return failure(
    'SCHEMA_MISMATCH',
    `No migration can be generated for this change:\n${bullets(reasons)}\n` +
      'Change the classes, or write that part of the migration yourself.',
  );
}
