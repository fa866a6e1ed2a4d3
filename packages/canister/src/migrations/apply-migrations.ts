import type { Engine } from '../../../engine/src/engine.ts';
import { failure } from '../../../schema/src/errors.ts';
import type { MigrationFile } from '../build-contract.ts';
import { addToHistory, readHistory, type AppliedFile } from './history.ts';
import { atomically, runScript, verifyForeignKeys, type Log } from './scripts.ts';

/** The check reads every row that has a foreign key. Without these words, as when it only adds indexes, a script needs none. */
const MAY_BREAK_KEYS = /insert|update|delete|replace|drop|alter|pragma|references/i;

/** Applies the files that have not run yet, all or none, and returns their names. Call it outside `begin`. */
export function applyMigrations({ sql }: Engine, files: readonly MigrationFile[], log: Log): string[] {
  const pending = pendingMigrations(readHistory(sql, '_migrations'), files);
  const names = pending.map((file) => file.name);
  if (pending.length === 0) return names;

  // With foreign keys on, dropping a table to rebuild it would delete its cascading children.
  sql.withoutForeignKeys(() =>
    atomically(sql, () => {
      for (const file of pending) {
        runScript(sql, 'Migration', file);
        addToHistory(sql, '_migrations', file);
      }
      if (pending.some((file) => MAY_BREAK_KEYS.test(file.sql))) verifyForeignKeys(sql, names.join(', '));
    }),
  );
  for (const name of names) log(`Applied migration ${name}`);
  return names;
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
