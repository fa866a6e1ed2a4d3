import { migrationStatus } from '#database';
import type { Engine } from '#engine';
import { failure, messageOf, type SchemaDef } from '#schema';
import { CallRejected, initArg, internal, LIMITS, LocalHost, upgradeArg, type LocalCanister } from '#testing';
import { readTables } from '../catalog/catalog.ts';
import { differences } from '../compare/differences.ts';
import { quoteName } from '../sql/names.ts';
import { finishedJobs, runBackfills, type RehearsedJobs } from './backfills.ts';
import { interfaceBreaks } from './interface-breaks.ts';
import { loadSqliteFile, openStableMemory } from './stable-database.ts';

export interface RehearsalSetup {
  /** The new release, and its classes. */
  readonly wasm: Uint8Array;
  readonly schema: SchemaDef;
  readonly previousWasm?: Uint8Array | undefined;
  /** The path of an SQLite file. Without one, the data is what the previous release installs. */
  readonly backup?: string | undefined;
}

export interface Rehearsal {
  /** The migrations and seeds that the upgrade ran. */
  readonly applied: readonly string[];
  /** All that counts against the limit: compiling, executing and page charges. */
  readonly instructions: number;
  readonly instructionLimit: number;
  /** The backfills that follow the upgrade. The rows and the differences are as these leave them. */
  readonly jobs: RehearsedJobs;
  readonly rows: readonly { table: string; before: number | undefined; after: number | undefined }[];
  /** How the upgraded database, with its real rows, differs from the classes. */
  readonly differences: readonly string[];
  /** Absent without a previous release. */
  readonly interfaceBreaks: readonly string[] | undefined;
}

/** Upgrades a canister in the local host. Throws if the upgrade is refused. */
export function rehearseUpgrade({ wasm, schema, previousWasm, backup }: RehearsalSetup): Rehearsal {
  const host = new LocalHost({ pageCharges: true, time: new Date(), shapes: false });
  const canister = explained(`The ${previousWasm ? 'previous' : 'new'} release cannot be installed`, () =>
    host.install(previousWasm ?? wasm, { arg: initArg() }),
  );
  const previousDid = previousWasm && didOf(canister);
  const stored = engineOf(canister);
  const before = explained(`${backup ?? 'The installed database'} cannot be used as a backup`, () => {
    if (backup !== undefined) loadSqliteFile(stored, backup);
    return { rows: countRows(stored), files: appliedFiles(stored), jobs: finishedJobs(stored) };
  });

  const cost = explained('The upgrade would be refused', () => canister.upgrade(wasm, { arg: upgradeArg() }));
  const jobs = runBackfills(host, canister, before.jobs);
  const upgraded = engineOf(canister);
  const rows = countRows(upgraded);
  return {
    applied: appliedFiles(upgraded).filter((name) => !before.files.includes(name)),
    instructions: cost.instructions + cost.compileInstructions,
    instructionLimit: LIMITS.install.instructions,
    jobs,
    rows: [...new Set([...before.rows.keys(), ...rows.keys()])].map((table) => ({
      table,
      before: before.rows.get(table),
      after: rows.get(table),
    })),
    differences: differences(upgraded, schema),
    interfaceBreaks: previousDid === undefined ? undefined : interfaceBreaks(previousDid, didOf(canister)),
  };
}

function explained<Result>(problem: string, work: () => Result): Result {
  try {
    return work();
  } catch (cause) {
    // A trap's message ends with a stack trace.
    const reason =
      cause instanceof CallRejected ? cause.message.replace(/\n\s+at [^]*/, '') : messageOf(cause);
    throw failure('MIGRATION_FAILED', `${problem}: ${reason}`, {}, { cause });
  }
}

function didOf(canister: LocalCanister): string {
  const did = canister.metadata('candid:service');
  if (did === undefined)
    throw new Error('The Wasm has no Candid interface in it, so `cistern build` did not make it.');
  return new TextDecoder().decode(did);
}

const engineOf = (canister: LocalCanister): Engine => openStableMemory(canister[internal].state.stable);

function countRows({ sql }: Engine): Map<string, number> {
  const count = (table: string): number =>
    Number(sql.query(`SELECT count(*) FROM ${quoteName(table)}`)[0]?.[0]);
  return new Map(readTables(sql).map(({ name }) => [name, count(name)]));
}

function appliedFiles(engine: Engine): string[] {
  const { migrations, seeds } = migrationStatus(engine);
  return [...migrations.map(({ name }) => name), ...seeds.map(({ name }) => `seed ${name}`)];
}
