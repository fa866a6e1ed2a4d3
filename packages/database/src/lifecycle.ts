import type { Schema } from '#schema';
import { confirmedBy, findSuccessors, type Successors } from './access/successors.ts';
import { Database, type DatabaseSetup } from './database.ts';
import { embeddedDatabase } from './embedded/embedded-database.ts';
import { LocalRunner } from './embedded/local-runner.ts';
import { applyMigrations, type RowCheck } from './migrations/apply-migrations.ts';
import { applySeeds } from './migrations/apply-seeds.ts';
import { verifyAfterDownSteps } from './migrations/down-steps.ts';
import { verifyEnums } from './migrations/enum-values.ts';
import type { MigrationFile, SeedFile } from './migrations/files.ts';
import { requirementCheck } from './migrations/required-backfills.ts';
import type { Log } from './migrations/scripts.ts';
import { foldForeignText } from './search/refresh.ts';

/** What a build brings to the stored database. */
export interface Release {
  readonly migrations: readonly MigrationFile[];
  readonly seeds: readonly SeedFile[];
  readonly log: Log;
}

/** The names of the files that ran. */
export interface AppliedRelease {
  readonly migrations: string[];
  readonly seeds: string[];
}

/** Opens a database, and brings it up to the release. `beforeSeeds` has the tables as the migrations left them. */
export function startDatabase(
  setup: DatabaseSetup,
  release: Release,
  callerId: string,
  beforeSeeds?: (runner: LocalRunner, successors: Successors) => void,
): LocalRunner {
  const runner = new LocalRunner(new Database(setup));
  const { acl, engine, log, schema } = runner.database;
  const successors = findSuccessors(engine.sql, schema);
  const checkRows: RowCheck = (mayHaveChanged) => verifyEnums(engine, schema, mayHaveChanged, release.log);
  // A script can write the access list too, so it is read again after any has run.
  const afterMigrations = (migrations: readonly string[]): void => {
    if (migrations.length > 0) acl.load();
    const scripts = release.migrations.filter(({ name }) => migrations.includes(name)).map(({ sql }) => sql);
    beforeSeeds?.(runner, confirmedBy(scripts, successors));
  };
  log?.beforeRelease(release.migrations, release.seeds);
  const { seeds } = applyRelease(runner, release, callerId, afterMigrations, checkRows);
  if (seeds.length > 0) {
    acl.load();
    checkRows(true);
  }
  // Turning foreign keys back on compiles the statements that new triggers have outdated.
  if (log) engine.sql.withoutForeignKeys(() => log.resume());
  return runner;
}

/** Runs the migrations that are new to the stored file, and then its new seeds, with full rights. */
export function applyRelease(
  runner: LocalRunner,
  release: Release,
  callerId: string,
  afterMigrations?: (names: readonly string[]) => void,
  checkRows?: RowCheck,
): AppliedRelease {
  const { engine, schema, embeddedAccess } = runner.database;
  const verify: RowCheck = (rowsMayHaveChanged) => {
    verifyAfterDownSteps(engine.sql, schema, release.migrations);
    checkRows?.(rowsMayHaveChanged);
  };
  runner.database.shard?.checkMigrations(release.migrations);
  const beforeEach = requirementCheck(runner.database);
  const migrations = applyMigrations(engine, release.migrations, release.log, verify, beforeEach);
  afterMigrations?.(migrations);
  foldForeignText(engine.sql);
  if (release.seeds.length === 0) return { migrations, seeds: [] };
  const caller = { id: callerId, access: embeddedAccess.full };
  const db = embeddedDatabase(
    schema as Schema,
    () => runner,
    () => caller,
  );
  return { migrations, seeds: applySeeds(engine, release.seeds, db, release.log) };
}
