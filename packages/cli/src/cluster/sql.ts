import { readOwnRows, wireCell, type Shards, type WireOutcome } from '#transfer';
import { askEach, expectAll } from './each-shard.ts';

/** Runs a SELECT on each shard's own rows. The results follow each other, with the shard's id as their last column. */
export async function queryEachShard(
  shards: Shards,
  byConsensus: boolean,
  request: object,
): Promise<WireOutcome> {
  await shards.cluster.refresh(false);
  const answers = await askEach(shards, ({ messenger }, { ranges }) =>
    readOwnRows(byConsensus ? messenger.consensus() : messenger, ranges, { SqlQuery: request }),
  );
  // A mistake in the statement is the same on every shard.
  const [{ error } = { error: undefined }] = answers;
  if (error !== undefined && answers.every((answer) => answer.error === error)) throw new Error(error);
  expectAll(answers);
  const [columns = [], ...others] = answers.map(({ result }) => result?.columns ?? []);
  if (others.some((each) => JSON.stringify(each) !== JSON.stringify(columns)))
    throw new Error(
      'The shards give different columns. Name the columns, or finish `cistern shards upgrade`.',
    );
  const rows = answers.flatMap(({ id, result }) =>
    (result?.rows ?? []).map((row) => [...row, wireCell('text', id)]),
  );
  return { count: BigInt(rows.length), columns: [...columns, { name: 'shard' }], rows };
}
