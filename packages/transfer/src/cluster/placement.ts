import { askShard, type Messenger } from '#client';
import { shardMethods } from '#protocol';
import type { BucketRanges } from '#query';
import { hasCode } from '#schema';
import { READ_BATCH, type WireOutcome } from '../remote/wire-rows.ts';

const { name, args } = shardMethods().read;
const READ_SHARD = { ...READ_BATCH, name, args };

/** Reads a shard's own rows. It answers only if, in that same message, it owns just these buckets. */
export async function readOwnRows(
  messenger: Messenger,
  ranges: BucketRanges,
  operation: object,
): Promise<WireOutcome> {
  const believed = { kind: 'text', value: JSON.stringify({ ranges }) };
  const [outcome] = await askShard(messenger, READ_SHARD, { steps: [{ operation }] }, believed);
  return outcome;
}

/**
 * The `shardBy` of a table, if it has one. The home of a cluster names it when it refuses a read with no tenant, so
 * this takes the right to read.
 */
export async function tenantColumnOf(home: Messenger, table: string): Promise<string | undefined> {
  const query = {
    columns: { All: null },
    eager_relations: [],
    order_by: [],
    limit: { kind: 'uint64', value: 0n },
  };
  try {
    await home.call(READ_BATCH, { steps: [{ operation: { Select: { table, query } } }] }, undefined);
    return undefined;
  } catch (error) {
    if (hasCode(error, 'TENANT_NEEDED') && error.column !== undefined) return error.column;
    throw error;
  }
}
