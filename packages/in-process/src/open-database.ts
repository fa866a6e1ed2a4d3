import type { Principal } from '@dfinity/principal';
import {
  ANONYMOUS,
  embeddedDatabase,
  startDatabase,
  transactionLimits,
  worksOf,
  type EmbeddedDatabase,
  type Job,
  type LocalRunner,
  type MigrationFile,
} from '#database';
import { assertMigrationsMatch, findMigrations, generateMigration, migrationFile } from '#migrate';
import { FileStore, openNodeEngine } from '#node-engine';
import { failure, type Schema } from '#schema';
import { runners, runToEnd } from './run-job.ts';

/** The options of `openDatabase`. */
export interface OpenOptions {
  /** An ordinary SQLite file, made if it is missing. Without one the database is in memory. */
  readonly file?: string;
  /** The folder of migrations to apply. A database in memory can do without, and take its tables from the classes. */
  readonly migrations?: string;
  readonly heapMiB?: number;
  /** The canister's jobs. The backfills among them run to their end before the database is given. No timer is set. */
  readonly jobs?: readonly Job[];
}

/** A database in this process, as `openDatabase` gives it. Its calls return at once. */
export type InProcessDatabase<Of extends Schema> = EmbeddedDatabase<Of> &
  Disposable & {
    /** The same database with only that principal's rights, to test policies. */
    as(caller: Principal): EmbeddedDatabase<Of>;
    /** Closes the database and unlocks its file. `using` does so at the end of the scope. */
    close(): void;
  };

const idOf = (principal: Principal): string => principal.toHex().toLowerCase();

function migrationsFor(schema: Schema, { file, migrations }: OpenOptions): MigrationFile[] {
  if (migrations !== undefined) {
    const files = findMigrations(migrations);
    assertMigrationsMatch(schema, files);
    return files;
  }
  if (file === undefined) return [migrationFile('001_tables.sql', generateMigration(schema, []).sql)];
  throw failure(
    'INVALID_SCHEMA',
    'A database on a file outlives its classes, so it needs the migrations folder.',
  );
}

/**
 * Opens a database in this process, in memory or on a file. It runs on the canister's engine, with full rights.
 *
 * @example
 * using db = openDatabase(schema);
 * db.users.insert({ name: 'Ada', email: 'ada@example.org' });
 */
export function openDatabase<Of extends Schema>(
  schema: Of,
  options: OpenOptions = {},
): InProcessDatabase<Of> {
  const migrations = migrationsFor(schema, options);
  const jobs = worksOf(schema, options.jobs);
  const store = options.file === undefined ? undefined : new FileStore(options.file);
  let opened: LocalRunner | undefined;
  const close = (): void => {
    if (opened) store?.close();
    opened = undefined;
  };
  const runner = (): LocalRunner => {
    if (!opened) throw failure('INVALID_QUERY', 'This database is closed.');
    return opened;
  };

  try {
    const engine = openNodeEngine({ store, heapMiB: options.heapMiB });

    const time = (): bigint => BigInt(Date.now()) * 1_000_000n;
    const setup = { engine, schema, exposed: [], limits: transactionLimits(), time, jobs };
    opened = startDatabase(setup, { migrations, seeds: [], log: () => undefined }, ANONYMOUS);
    for (const work of jobs) if (work.kind === 'backfill') runToEnd(opened, work);
  } catch (error) {
    store?.close();
    throw error;
  }

  const { acl, embeddedAccess } = opened.database;
  const owner = { id: ANONYMOUS, access: embeddedAccess.full };
  const db = Object.assign(
    embeddedDatabase(schema, runner, () => owner),
    {
      as: (caller: Principal) =>
        embeddedDatabase(schema, runner, () => acl.caller(idOf(caller), embeddedAccess)),
      close,
      [Symbol.dispose]: close,
    },
  );
  runners.set(db, runner);
  return db;
}
