import type { Engine, SqlEngine } from '#engine';
import type { MigrationFile, SeedFile } from './files.ts';
import { addToHistory, readHistory } from './history.ts';
import { KeyWatch } from './key-watch.ts';
import { atomically, fileFailure, runScript, type Log } from './scripts.ts';

/**
 * Runs the seeds that have not run yet, all or none, and returns their names. One that has run may be edited or
 * deleted, since a seed must keep up with the classes. It is known by its name, or if renamed by its text.
 */
export function applySeeds({ sql }: Engine, files: readonly SeedFile[], db: unknown, log: Log): string[] {
  const applied = readHistory(sql, '_seeds');
  const unknown = files.filter((file) => !applied.some(({ name }) => name === file.name));
  if (unknown.length === 0) return [];

  const gone = applied.filter(({ name }) => !files.some((file) => file.name === name));
  const names: string[] = [];
  atomically(sql, () => {
    for (const file of unknown) {
      const earlier = gone.find(({ checksum }) => checksum === file.checksum);
      if (earlier !== undefined) {
        sql.query('UPDATE _seeds SET name = ? WHERE name = ?', [file.name, earlier.name]);
        gone.splice(gone.indexOf(earlier), 1);
        continue;
      }
      if ('sql' in file) runSqlSeed(sql, file);
      else runModuleSeed(file.name, () => file.run(db as never));
      addToHistory(sql, '_seeds', file);
      names.push(file.name);
    }
  });
  for (const name of names) log(`Ran seed ${name}`);
  return names;
}

function runSqlSeed(sql: SqlEngine, file: MigrationFile): void {
  // A dump turns foreign keys off because its rows come in any order. They are checked at its end instead.
  if (!file.sql.toLowerCase().includes('foreign_keys')) {
    runScript(sql, 'Seed', file);
    return;
  }
  const keys = new KeyWatch(sql, [file.sql], { cascades: true });
  sql.query('PRAGMA defer_foreign_keys = ON');
  keys.run(() => runScript(sql, 'Seed', file));
  keys.verifyAndEnd(`seed ${file.name}`);
  sql.query('PRAGMA defer_foreign_keys = OFF');
}

function runModuleSeed(name: string, run: () => unknown): void {
  let result: unknown;
  try {
    result = run();
  } catch (error) {
    throw fileFailure('Seed', name, error);
  }
  if (result instanceof Promise) {
    // The failure below is the one to report, not whatever the rest of the seed comes to.
    result.catch(() => undefined);
    throw fileFailure(
      'Seed',
      name,
      'it returned a promise. The database is synchronous here: remove async and await.',
    );
  }
}
