import { METHODS } from '#protocol';
import type { Operation } from '#query';
import { flagOf, optionsOf, type Literal } from '#schema';
import type { Messenger } from '../calls/messenger.ts';
import { remoteMethod } from '../calls/remote-method.ts';

export interface ColumnInfo {
  name: string;
  storedName: string;
  /** Such as `uint32` or `text`. */
  kind: string;
  nullable: boolean;
  hasDefault: boolean;
  /** SQLite computes it, so it cannot be written. */
  computed: boolean;
  searchable: boolean;
  enumValues?: string[];
  /** The stored form of a date, a UUID or a decimal, such as `milliseconds`. */
  storage?: string;
}

/** A table of the canister, as `db.describe` gives it. */
export interface TableInfo {
  name: string;
  storedName: string;
  columns: ColumnInfo[];
  primaryKey: string[];
  foreignKeys: { columns: string[]; table: string; referencedColumns: string[] }[];
  indexes: { columns: string[]; unique: boolean }[];
  relations: { name: string; table: string; many: boolean }[];
}

/** How the database would run a call, as `db.explain` gives it. */
export interface Explanation {
  sql: string;
  /** SQLite's query plan. */
  steps: string[];
  fullScan: boolean;
}

/** The canister's sizes and balance, as `db.metrics` gives them. */
export interface Metrics {
  databaseBytes: number;
  stableBytes: number;
  heapBytes: number;
  heapLimitBytes: number;
  transactionBytes: number;
  openTransactions: number;
  cycles: bigint;
  /** What callers with no grant have cost in the last hour, if `budgets.cyclesPerHour` is set. */
  strangerCycles?: bigint;
  /** The rows of each table, if `countRows` asked for them. */
  rows?: Record<string, number>;
}

export interface AppliedFile {
  name: string;
  checksum: string;
  appliedAt: Date;
}

/** The migrations and seeds that a canister has applied. */
export type MigrationStatus = Record<'migrations' | 'seeds', AppliedFile[]>;

type WireFile = Omit<AppliedFile, 'appliedAt'> & { applied_at: bigint };

const DESCRIBE = remoteMethod<{ columns: object[]; foreign_keys: object[] }[]>(METHODS.describe);
const EXPLAIN = remoteMethod<object>(METHODS.explain);
const METRICS = remoteMethod<{ cycles: bigint; stranger_cycles?: bigint; rows?: [string, bigint][] }>(
  METHODS.metrics,
);
const MIGRATIONS = remoteMethod<Record<keyof MigrationStatus, WireFile[]>>(METHODS.migrationStatus);

export const dateOf = (nanoseconds: bigint): Date => new Date(Number(nanoseconds / 1_000_000n));

/** A record with its names in camel case, and its counts as numbers. */
function natural(wire: object): object {
  return Object.fromEntries(
    Object.entries(wire).map(([name, value]: [string, unknown]) => [
      name.replace(/_(.)/g, (_, letter: string) => letter.toUpperCase()),
      typeof value === 'bigint' ? Number(value) : value,
    ]),
  );
}

export async function describe(messenger: Messenger): Promise<TableInfo[]> {
  const tables = await messenger.call(DESCRIBE);
  return tables.map(
    (table) =>
      natural({
        ...table,
        columns: table.columns.map(natural),
        foreign_keys: table.foreign_keys.map(natural),
      }) as TableInfo,
  );
}

export async function explain(messenger: Messenger, operation: Operation<Literal>): Promise<Explanation> {
  return natural(await messenger.call(EXPLAIN, operation)) as Explanation;
}

export async function metrics(messenger: Messenger, given: unknown): Promise<Metrics> {
  const { countRows } = optionsOf(undefined, 'metrics', given, ['countRows']);
  const {
    rows,
    cycles,
    stranger_cycles: strangerCycles,
    ...sizes
  } = await messenger.call(METRICS, {
    count_rows: flagOf('metrics', 'countRows', countRows),
  });
  const counts = rows && { rows: Object.fromEntries(rows.map(([table, count]) => [table, Number(count)])) };
  const spent = strangerCycles === undefined ? undefined : { strangerCycles };
  return { ...(natural(sizes) as Metrics), cycles, ...spent, ...counts };
}

export async function migrationStatus(messenger: Messenger): Promise<MigrationStatus> {
  const { migrations, seeds } = await messenger.call(MIGRATIONS);
  const applied = ({ name, checksum, applied_at }: WireFile): AppliedFile => ({
    name,
    checksum,
    appliedAt: dateOf(applied_at),
  });
  return { migrations: migrations.map(applied), seeds: seeds.map(applied) };
}
