import { failure } from '#schema';
import type { Database } from '../database.ts';
import { LocalRunner } from '../embedded/local-runner.ts';
import { readJobs, rewriteJobs } from '../jobs/records.ts';
import { applyRelease, type AppliedRelease, type Release } from '../lifecycle.ts';
import { verifyForeignKeys } from '../migrations/foreign-keys.ts';
import { migrationStatus } from '../migrations/history.ts';
import { dumpOwnRows, renewInternalTables, rewriteHistory, withoutHistory } from './own-tables.ts';
import { refreshFoldedIndexes } from '../search/refresh.ts';
import { damageIn, verifyValues } from './scans.ts';
import { readStructure, structureDifference } from './structure.ts';

/**
 * Makes the staged file the database. If this throws it has stopped halfway, and the caller must trap.
 *
 * An operator supplies the file, and must not gain the right to manage by it. So its structure has to end up exactly as
 * the canister's is, with no trigger or foreign key of its own, and the access list is written only after that.
 * The integrity check rules out tables that share pages with the list.
 */
export function switchOver(
  database: Database,
  release: Release,
  callerId: string,
  scans: boolean,
): AppliedRelease {
  const { engine, schema } = database;
  const { sql } = engine;
  const structure = withoutHistory(readStructure(sql));
  const ownRows = dumpOwnRows(sql);
  const ownHistory = migrationStatus(engine);
  const ownFinishedJobs = readJobs(sql).filter(([, , { state }]) => state === 'finished');

  database.log?.beforeRestore();
  engine.storage.staging.swap();
  const damage = scans ? damageIn(sql) : undefined;
  if (damage !== undefined) throw failure('INVALID_VALUE', `The file is damaged: ${damage}`);

  // A file with no history is not a backup. It is taken to be up to date, and its values have passed no check.
  const history = migrationStatus(engine);
  const isBackup = history.migrations.length > 0;
  sql.withoutForeignKeys(() => {
    renewInternalTables(sql, structure);
    rewriteHistory(sql, isBackup ? history : ownHistory);
    rewriteJobs(sql, isBackup ? readJobs(sql) : ownFinishedJobs);
  });
  const restored = applyRelease(new LocalRunner(database), release, callerId);
  const difference = structureDifference(structure, withoutHistory(readStructure(sql)));
  if (difference !== undefined) throw failure('SCHEMA_MISMATCH', `The file ${difference}.`);
  if (scans) verifyForeignKeys(sql, 'the restore');
  if (scans) refreshFoldedIndexes(sql);
  if (scans && !isBackup) verifyValues(sql, schema);

  // Turning foreign keys back on also compiles every kept statement for the new file. A query call keeps nothing, so
  // each would otherwise compile its own.
  sql.withoutForeignKeys(() => {
    for (const statement of ownRows) sql.script(statement);
    database.transactions.forgetAll();
    database.log?.resume();
  });
  for (const listener of database.afterRestore) listener();
  return restored;
}
