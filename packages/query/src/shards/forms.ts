// The JSON of commands.ts comes from another party, so each side checks its form before it acts on it.
import { isPlainObject } from '#schema';
import { BUCKETS, type BucketRange } from './buckets.ts';
import type { CommandName, Ownership, ShardMap } from './commands.ts';

export type Form = (value: unknown) => boolean;

const text: Form = (value) => typeof value === 'string';
const flag: Form = (value) => typeof value === 'boolean';
const nothing: Form = (value) => value === null;
const count: Form = (value) => Number.isSafeInteger(value) && (value as number) >= 0;
const bucket: Form = (value) => count(value) && (value as number) < BUCKETS;
const outcome: Form = (value) => value === 'switched' || value === 'cancelled';

const listOf =
  (item: Form): Form =>
  (value) =>
    Array.isArray(value) && value.every(item);

/** Other fields may be there too, since a later release may add some. */
const fields =
  (forms: Readonly<Record<string, Form>>): Form =>
  (value) =>
    isPlainObject(value) && Object.entries(forms).every(([name, fits]) => fits(value[name]));

function range(value: unknown): boolean {
  if (!listOf(bucket)(value)) return false;
  const [first, last] = value as BucketRange;
  return (value as unknown[]).length === 2 && first <= last;
}

const MOVE = { from: text, to: text, first: bucket, last: bucket };
const DIGEST = { release: text, rows: count, hash: text };
const PLACE = { from: count, to: count, end: count };

const mapFields = fields({
  version: count,
  shards: listOf(fields({ id: text, ranges: listOf(range), isDraining: flag })),
  move: (move) =>
    move === undefined ||
    fields({ ...MOVE, id: count, phase: (phase) => phase === 'copying' || outcome(phase) })(move),
});

/** In a map, each bucket has exactly one owner. */
export function isShardMap(value: unknown): value is ShardMap {
  if (!mapFields(value)) return false;
  const ranges = (value as ShardMap).shards.flatMap((shard) => shard.ranges).sort(([a], [b]) => a - b);
  const follows = ([first]: BucketRange, at: number): boolean => first === (ranges[at - 1]?.[1] ?? -1) + 1;
  return ranges.every(follows) && ranges.at(-1)?.[1] === BUCKETS - 1;
}

export const isOwnership = (value: unknown): value is Ownership =>
  isPlainObject(value) && ('bucket' in value ? bucket(value.bucket) : listOf(range)(value.ranges));

export const COMMAND_FORMS: Readonly<Record<CommandName, readonly [argument: Form, answer: Form]>> = {
  add: [fields({ shard: text }), isShardMap],
  drain: [fields({ shard: text }), isShardMap],
  remove: [fields({ shard: text }), isShardMap],
  begin: [fields({ ...MOVE, version: count }), isShardMap],
  decide: [fields({ move: count, outcome }), isShardMap],
  finish: [fields({ move: count }), isShardMap],
  send: [fields({ move: count, range }), fields({ release: text })],
  readPage: [fields({ move: count, from: count }), fields(PLACE)],
  fence: [fields({ move: count }), fields({ ...DIGEST, end: count })],
  receive: [fields({ move: count, range, release: text }), count],
  writePage: [fields({ move: count, ...PLACE }), count],
  install: [fields({ move: count, ...DIGEST, end: count }), nothing],
  end: [fields({ move: count, outcome }), nothing],
  has: [fields({ range }), flag],
  join: [fields({ discardRows: flag, release: text }), nothing],
  digestCopies: [fields({}), fields({ ...DIGEST, stamp: count })],
  readCopies: [fields({ from: count }), fields(PLACE)],
  writeCopies: [fields({ ...PLACE, stamp: count }), nothing],
  installCopies: [fields({ ...DIGEST, stamp: count }), flag],
};

/** Undefined unless the text is JSON of that form. */
export function parseAs(form: Form, json: string): unknown {
  let value: unknown;
  try {
    value = JSON.parse(json);
  } catch {
    return undefined;
  }
  return form(value) ? value : undefined;
}
