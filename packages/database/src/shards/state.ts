// What a canister knows of its cluster, and how that is stored.
import type { SqlEngine } from '#engine';
import { BUCKETS, type BucketRange, type BucketRanges, type Digest, type ShardMap } from '#query';
import { hasTable } from '../stored-schema.ts';

/** This canister's side of the move that is under way. */
export interface LocalMove {
  readonly id: number;
  readonly range: BucketRange;
  /** A source is `sending`, then `fenced`. A target is `receiving`, then its rows have `arrived`. */
  readonly stage: 'sending' | 'fenced' | 'receiving' | 'arrived';
  /** The migrations and columns that its pages are written for. */
  readonly release: string;
  /** At a target, the entries that it has taken. */
  readonly position: number;
  readonly digest?: Digest;
}

export interface ShardState {
  readonly home: string;
  /** The buckets that it owns. */
  readonly held: BucketRanges;
  /** Only the home has it. */
  readonly map?: ShardMap | undefined;
  readonly move?: LocalMove | undefined;
  /** The latest move that it has heard of. A message of an earlier one is late. */
  readonly lastMove: number;
  /** The stamp of the copied tables that it has or is being sent, and how far those have come. */
  readonly copies: { readonly stamp: number; readonly position: number };
  /** As of the last start: each sharded table's stored name with its tenant's, and the scripts that had run. */
  readonly tenants: Readonly<Record<string, string>>;
  readonly scripts: string;
  /** The stored names of the tables that were copied then. */
  readonly copied?: readonly string[];
}

/** What SQL sees of a bucket. Those of a source that is `SENDING` are open, and their writes are listed. */
export const [ELSEWHERE, OPEN, SENDING, FENCED, ARRIVED] = [0, 1, 2, 3, 4];
/** What SQL sees of the canister. One that is `ALONE` is the home of a cluster of one. */
export const [ALONE, HOME, MEMBER] = [1, 2, 3];

/** A row of `_cistern_buckets` gives the state of the buckets from `first` to the next row's. Row -1 has the role. */
export const stateOfBucket = (bucket: string): string =>
  `(SELECT state FROM _cistern_buckets WHERE first <= ${bucket} ORDER BY first DESC LIMIT 1)`;
export const stateOfTenant = (tenant: string): string => stateOfBucket(`cistern_bucket(${tenant})`);
export const ROLE = '(SELECT state FROM _cistern_buckets WHERE first = -1)';

export const CREATE_SHARD_TABLES = `
  CREATE TABLE IF NOT EXISTS _cistern_shard (id INTEGER PRIMARY KEY, state TEXT NOT NULL);
  CREATE TABLE IF NOT EXISTS _cistern_buckets (first INTEGER PRIMARY KEY, state INTEGER NOT NULL);
  CREATE TABLE IF NOT EXISTS _cistern_outbox (seq INTEGER PRIMARY KEY, source INTEGER NOT NULL, key BLOB NOT NULL);
  CREATE TABLE IF NOT EXISTS _cistern_inbox (source INTEGER NOT NULL, key BLOB NOT NULL, image BLOB, UNIQUE (source, key));
  CREATE TABLE IF NOT EXISTS _cistern_key_buckets (id INTEGER PRIMARY KEY, bucket INTEGER NOT NULL);`;

export const ALL_BUCKETS: BucketRanges = [[0, BUCKETS - 1]];

/** A fresh canister is the home of a cluster of one. */
export const freshState = (id: string): ShardState => ({
  home: id,
  held: ALL_BUCKETS,
  map: { version: 0, shards: [{ id, ranges: ALL_BUCKETS, isDraining: false }] },
  lastMove: 0,
  copies: { stamp: 0, position: 0 },
  tenants: {},
  scripts: '',
});

export const roleOf = ({ map }: ShardState): number => (!map ? MEMBER : map.shards.length > 1 ? HOME : ALONE);

export function readState(sql: SqlEngine): ShardState | undefined {
  if (!hasTable(sql, '_cistern_shard')) return undefined;
  const text = sql.query('SELECT state FROM _cistern_shard')[0]?.[0];
  return typeof text === 'string' ? (JSON.parse(text) as ShardState) : undefined;
}

const STAGES = { sending: SENDING, fenced: FENCED, receiving: ELSEWHERE, arrived: ARRIVED };

/** Writes what triggers and plans look at. Being rows, it is in each transaction's snapshot, and is judged again at a commit. */
export function writeBuckets(sql: SqlEngine, role: number, held: BucketRanges, move?: LocalMove): void {
  const ranges = [...(move ? [move.range] : []), ...held];
  const stateOf = (bucket: number): number => {
    const range = ranges.find(([first, last]) => first <= bucket && bucket <= last);
    return !range ? ELSEWHERE : move && range === move.range ? STAGES[move.stage] : OPEN;
  };
  const firsts = new Set([0, ...ranges.flatMap(([first, last]) => [first, last + 1])]);
  const rows = [[-1, role], ...[...firsts].map((first) => [first, stateOf(first)])];
  sql.query('DELETE FROM _cistern_buckets');
  sql.query('INSERT INTO _cistern_buckets SELECT value ->> 0, value ->> 1 FROM json_each(?)', [
    JSON.stringify(rows),
  ]);
}

export function writeState(sql: SqlEngine, state: ShardState): void {
  sql.query('INSERT OR REPLACE INTO _cistern_shard VALUES (1, ?)', [JSON.stringify(state)]);
  writeBuckets(sql, roleOf(state), state.held, state.move);
}
