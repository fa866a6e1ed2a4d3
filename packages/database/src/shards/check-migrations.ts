// A migration runs on each shard, over that shard's rows alone. One that needs other rows would succeed, with wrong values.
import type { SqlEngine } from '#engine';
import { failure, placementOf, type SchemaDef } from '#schema';
import { foldName, quote } from '#schema/sql';
import { pendingFiles } from '../migrations/apply-migrations.ts';
import type { MigrationFile } from '../migrations/files.ts';
import { readHistory } from '../migrations/history.ts';
import { ScriptFlows } from './script-flows.ts';
import { ALONE, readState, roleOf } from './state.ts';

/** Throws if, in a cluster, the pending migrations fill an unsharded table from a sharded one, or a sharded one from the home's. */
export function checkMigrations(sql: SqlEngine, schema: SchemaDef, files: readonly MigrationFile[]): void {
  // The file's own state says where its rows were, also in a restore.
  const state = readState(sql);
  if (!state || roleOf(state) === ALONE) return;
  const pending = pendingFiles(readHistory(sql, '_migrations'), files);
  if (pending.length === 0) return;

  const stored = (column: string, type: string): string[] =>
    sql.query(`SELECT ${column} FROM sqlite_schema WHERE type = ?`, [type]).flat() as string[];
  const flows = new ScriptFlows(stored('name', 'table'));
  for (const script of [...stored('sql', 'view'), ...pending.map((file) => file.sql)]) flows.follow(script);

  const sharded = Object.keys(state.tenants).map(foldName);
  const copied = (state.copied ?? []).map(foldName);
  for (const [{ storedName, renamedFrom = storedName }, place] of placementOf(schema)) {
    const own = [storedName, renamedFrom].map(foldName);
    const isMissing = (name: string): boolean =>
      sharded.includes(quote(name))
        ? place !== 'sharded'
        : place === 'sharded' && !copied.includes(quote(name));
    const origin = flows
      .originsOf(foldName(storedName))
      .find((name) => !own.includes(name) && isMissing(name));
    if (origin === undefined) continue;
    const reason =
      place === 'sharded' ? 'only the home has the rows' : 'each shard has only some of the rows';
    throw failure(
      'MIGRATION_FAILED',
      `${pending.map(({ name }) => name).join(', ')} would write ${storedName} by what is in ${origin}, but ${reason} of ${origin}. ` +
        'In a cluster, let the migration change the structure, and then write these rows through connectShards.',
      { table: storedName },
    );
  }
}
