import type { MappedShard } from '#query';
import { messageOf } from '#schema';
import { counted, type Connection, type Shards } from '#transfer';

const AT_ONCE = 8;

/** What one shard gave, or why it gave nothing. */
export type ShardAnswer<Result> = MappedShard &
  (
    | { readonly result: Result; readonly error?: undefined }
    | { readonly result?: undefined; readonly error: string }
  );

/** Asks every shard, the home first, so that one that is down holds no other back. */
export async function askEach<Result>(
  shards: Shards,
  work: (connection: Connection, shard: MappedShard) => Promise<Result>,
): Promise<ShardAnswer<Result>[]> {
  const all = (await shards.cluster.map(false)).shards;
  const answers: ShardAnswer<Result>[] = [];
  for (let first = 0; first < all.length; first += AT_ONCE) {
    const asked = all.slice(first, first + AT_ONCE).map((shard) =>
      work(shards.at(shard.id), shard).then(
        (result) => ({ ...shard, result }),
        (error: unknown) => ({ ...shard, error: messageOf(error) }),
      ),
    );
    answers.push(...(await Promise.all(asked)));
  }
  return answers;
}

/** Throws if any shard failed, and names each that did. */
export function expectAll(answers: readonly ShardAnswer<unknown>[]): void {
  const lines = answers.flatMap(({ id, error }) => (error === undefined ? [] : `Shard ${id}: ${error}`));
  if (lines.length > 0)
    throw new Error([`${lines.length} of ${counted(answers.length, 'shard')} failed.`, ...lines].join('\n'));
}

/** The client's errors name its own methods. This names the command for each. */
export function inCommandWords(cause: unknown): never {
  const message = messageOf(cause)
    .replaceAll('db.shards.sync()', '`cistern shards sync`')
    .replaceAll('with discardRows', 'with --discard-rows');
  throw new Error(message, { cause });
}
