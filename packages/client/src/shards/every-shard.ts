import { shardMethods } from '#protocol';
import type { Ownership, Request } from '#query';
import type { Outcome, SchemaDef } from '#schema';
import type { Messenger } from '../calls/messenger.ts';
import { BATCH_QUERY, type TaggedOutcome } from '../data/batch-endpoints.ts';
import { checkOutcome } from '../data/cells.ts';
import { diagnose } from '../data/schema-check.ts';
import { askShard, isMisrouted, type Cluster } from './cluster.ts';

const { name, args } = /* @__PURE__ */ shardMethods().read;
const READ = { ...BATCH_QUERY, name, args };

/** Reads all the rows of one canister. It answers only if, in that same message, it owns what it is believed to. */
export async function readShard(
  schema: SchemaDef,
  messenger: Messenger,
  believed: Ownership,
  requests: readonly Request[],
): Promise<Outcome[]> {
  const steps = requests.map(({ step }) => step);
  try {
    const outcomes = await askShard(
      messenger,
      READ,
      { steps },
      { kind: 'text', value: JSON.stringify(believed) },
    );
    return requests.map((request, step) => checkOutcome(request, outcomes[step] as TaggedOutcome));
  } catch (error) {
    throw await diagnose(error, schema, messenger);
  }
}

/**
 * Each shard's outcomes, the home's first. A map gives every bucket to one shard, and each shard confirms its own
 * part of the same map, so together they hold every row once.
 */
export function everyShard(
  schema: SchemaDef,
  cluster: Cluster,
  requests: readonly Request[],
): Promise<Outcome[][]> {
  return cluster.withMap(false, async ({ shards }) => {
    // A shard with no bucket has no row, and may have been removed and deleted since.
    const asked = shards.filter(({ ranges }, index) => index === 0 || ranges.length > 0);
    const answers = await Promise.allSettled(
      asked.map(async ({ id, ranges }) => readShard(schema, cluster.messenger(id), { ranges }, requests)),
    );
    const errors = answers.flatMap((answer) =>
      answer.status === 'rejected' ? [answer.reason as unknown] : [],
    );
    if (errors.length > 0) throw errors.find(isMisrouted) ?? errors[0];
    return answers.map((answer) => (answer as PromiseFulfilledResult<Outcome[]>).value);
  });
}
