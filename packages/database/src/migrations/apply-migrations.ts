import type { Engine, SqlEngine, SqlValue } from '#engine';
import { failure } from '#schema';
import type { MigrationFile } from './files.ts';
import { verifyForeignKeys } from './foreign-keys.ts';
import { addToHistory, readHistory, type FileIdentity } from './history.ts';
import { KeyWatch } from './key-watch.ts';
import { atomically, runScript, type Log } from './scripts.ts';

/** Without these words a script can only add to the structure. */
const CHANGES_STRUCTURE = /drop|rename|pragma/i;

/** Without these either, it writes no row and declares no key. It may add an index or a view. */
const CHANGES_TABLES = /\b(?:table|insert|update|delete|replace)\b/i;

const canBreakKeys = (script: string): boolean =>
  CHANGES_TABLES.test(script) || CHANGES_STRUCTURE.test(script);

/** Flyway's repeatable migrations run after the others, and again whenever they change. */
const isRepeatable = (name: string): boolean => name.startsWith('R__');

const refuse = (message: string): Error => failure('MIGRATION_FAILED', message);
const missing = (name: string): Error =>
  refuse(`Migration ${name} has been applied, but is missing from this build. Put the file back.`);

/** A last look at the rows, which undoes the migrations if it throws. */
export type RowCheck = (rowsMayHaveChanged: boolean) => void;

/** Applies the files that have not run yet, all or none, and returns their names. Call it outside `begin`. */
export function applyMigrations(
  { sql }: Engine,
  files: readonly MigrationFile[],
  log: Log,
  checkRows?: RowCheck,
  beforeEach?: (file: MigrationFile) => void,
): string[] {
  const pending = pendingFiles(readHistory(sql, '_migrations'), files);
  const names = pending.map((file) => file.name);
  if (pending.length === 0) {
    checkRows?.(false);
    return names;
  }

  // With foreign keys on, dropping a table to rebuild it would delete its cascading children.
  sql.withoutForeignKeys(() => atomically(sql, () => runAndVerify(sql, pending, checkRows, beforeEach)));
  for (const name of names) log(`Applied migration ${name}`);
  return names;
}

function runAndVerify(
  sql: SqlEngine,
  files: readonly MigrationFile[],
  checkRows: RowCheck | undefined,
  beforeEach: ((file: MigrationFile) => void) | undefined,
): void {
  const rowsWritten = (): SqlValue | undefined => sql.query('SELECT total_changes()')[0]?.[0];
  const scripts = files.map((file) => file.sql);
  const keys = scripts.some(canBreakKeys) ? new KeyWatch(sql, scripts, { cascades: false }) : undefined;
  let onlyAdds = true;
  for (const file of files) {
    const before = rowsWritten();
    beforeEach?.(file);
    if (rowsWritten() !== before) keys?.noteUnseenWrites();
    const run = (): void => runScript(sql, 'Migration', file);
    if (keys) keys.run(run);
    else run();
    onlyAdds &&= rowsWritten() === before && !CHANGES_STRUCTURE.test(file.sql);
    addToHistory(sql, '_migrations', file);
  }
  const names = files.map(({ name }) => name).join(', ');
  if (keys) keys.verifyAndEnd(names, onlyAdds);
  else if (!onlyAdds) verifyForeignKeys(sql, names);
  checkRows?.(!onlyAdds);
}

/** The files that have yet to run. Throws if they do not continue the history. */
export function pendingFiles(
  history: readonly FileIdentity[],
  files: readonly MigrationFile[],
): MigrationFile[] {
  return [
    ...pendingMigrations(
      history.filter(({ name }) => !isRepeatable(name)),
      files.filter(({ name }) => !isRepeatable(name)),
    ),
    ...pendingRepeats(history, files),
  ];
}

/** The files must begin with exactly those that were applied. */
function pendingMigrations(
  applied: readonly FileIdentity[],
  files: readonly MigrationFile[],
): MigrationFile[] {
  applied.forEach(({ name, checksum }, position) => {
    const file = files[position];
    if (file?.name !== name) {
      throw file !== undefined && files.some((other) => other.name === name)
        ? refuse(
            `Migration ${file.name} is new, but sorts before ${name}, which has been applied. ` +
              'Give it a number after the last applied one.',
          )
        : missing(name);
    }
    if (file.checksum !== checksum) {
      throw refuse(
        `Migration ${name} was edited after it was applied. Restore its text, and make the change in a new migration.`,
      );
    }
  });
  return files.slice(applied.length);
}

function pendingRepeats(history: readonly FileIdentity[], files: readonly MigrationFile[]): MigrationFile[] {
  const latest = new Map<string, string>();
  for (const { name, checksum } of history) if (isRepeatable(name)) latest.set(name, checksum);
  for (const name of latest.keys()) if (!files.some((file) => file.name === name)) throw missing(name);
  return files.filter(({ name, checksum }) => isRepeatable(name) && latest.get(name) !== checksum);
}
