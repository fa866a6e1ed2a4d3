import type { Engine } from '../../../engine/src/engine.ts';
import type { SqlEngine } from '../../../engine/src/sql/sql-engine.ts';
import { failure } from '../../../schema/src/errors.ts';
import type { MigrationFile } from '../build-contract.ts';
import { addToHistory, readHistory, type AppliedFile } from './history.ts';
import { atomically, runScript, verifyForeignKeys, type Log } from './scripts.ts';

export interface MigrateOptions {
  /**
   * Set it wherever a failure does not trap: then a failure leaves nothing applied. Without it no journal is
   * kept, and the caller must throw the whole state away, as the IC does with a failed upgrade.
   */
  readonly journaled?: boolean;
}

/** Applies the files that have not run yet, and returns their names. Call it outside any transaction. */
export function applyMigrations(
  { sql }: Engine,
  files: readonly MigrationFile[],
  log: Log,
  options: MigrateOptions = {},
): string[] {
  const pending = pendingMigrations(readHistory(sql, '_migrations'), files);
  const names = pending.map((file) => file.name);
  if (pending.length === 0) return names;

  const applyAll = (): void => {
    // With them on, dropping a table to rebuild it would delete its cascading children.
    if (sql.query('PRAGMA foreign_keys')[0]?.[0] !== 0) {
      throw failure('INTERNAL', 'Migrations cannot run inside a transaction.');
    }
    for (const file of pending) {
      runScript(sql, 'Migration', file);
      addToHistory(sql, '_migrations', file);
    }
    verifyForeignKeys(sql, names.join(', '));
  };

  // A script's own ROLLBACK TO needs the journal too.
  if (options.journaled === true || pending.some((file) => file.sql.toLowerCase().includes('rollback'))) {
    withoutForeignKeys(sql, () => atomically(sql, applyAll));
  } else {
    sql.withoutForeignKeys(() => {
      sql.begin();
      applyAll();
      sql.commit();
    });
  }
  for (const name of names) log(`Applied migration ${name}`);
  return names;
}

export function withoutForeignKeys<Result>(sql: SqlEngine, work: () => Result): Result {
  sql.query('PRAGMA foreign_keys = OFF');
  try {
    return work();
  } finally {
    sql.query('PRAGMA foreign_keys = ON');
  }
}

/** The files must begin with exactly those that were applied. */
function pendingMigrations(
  applied: readonly AppliedFile[],
  files: readonly MigrationFile[],
): MigrationFile[] {
  const refuse = (message: string): Error => failure('MIGRATION_FAILED', message);
  applied.forEach(({ name, checksum }, position) => {
    const file = files[position];
    if (file?.name !== name) {
      throw file !== undefined && files.some((other) => other.name === name)
        ? refuse(
            `Migration ${file.name} is new, but sorts before ${name}, which has been applied. ` +
              'Give it a number after the last applied one.',
          )
        : refuse(`Migration ${name} has been applied, but is missing from this build. Put the file back.`);
    }
    if (file.checksum !== checksum) {
      throw refuse(
        `Migration ${name} was edited after it was applied. Restore its text, and make the change in a new migration.`,
      );
    }
  });
  return files.slice(applied.length);
}
