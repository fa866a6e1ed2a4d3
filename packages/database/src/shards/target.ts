// The side of a move that takes buckets. Their rows wait in the inbox, which no request can reach, until all are there.
import { countBuckets, withoutRange, type CommandArgument } from '#query';
import { beginMove, currentMove, differentReleases } from './moves.ts';
import { takePage } from './pages.ts';
import { refused } from './refusals.ts';
import { digestOf, isSameDigest, verifyReferences } from './rows.ts';
import type { Shard } from './shard.ts';
import { KEYS_SOURCE } from './triggers.ts';

export function receive(shard: Shard, { move: id, range, release }: CommandArgument<'receive'>): number {
  const { held, move } = shard.state;
  if (move?.id !== id) {
    if (release !== shard.release) throw differentReleases();
    if (countBuckets(withoutRange(held, range)) !== countBuckets(held))
      throw refused('The target owns some of these buckets already.');
    shard.change(() => beginMove(shard, id, range, 'receiving'));
  }
  return currentMove(shard, id, 'receiving', 'arrived').position;
}

/** Takes a page only if it is the very next, so an old one never overwrites a newer one. */
export function writePage(shard: Shard, place: CommandArgument<'writePage'>, page: Uint8Array): number {
  const move = currentMove(shard, place.move, 'receiving', 'arrived');
  if (move.stage === 'arrived' || place.from !== move.position) return move.position;
  shard.change(() => {
    takePage(shard.sql, place, page);
    return { move: { ...move, position: place.to } };
  });
  return place.to;
}

/** Where a caller has used one key on two shards, the later use stays: the other's resend is then refused, not applied. */
function installKeys({ sql }: Shard): void {
  const arrived = `SELECT cistern_cell(key, 0) AS owner, cistern_cell(key, 1) AS key, image
    FROM _cistern_inbox WHERE source = ${KEYS_SOURCE} AND image IS NOT NULL`;
  sql.query(
    `INSERT INTO _idempotency (owner, key, time, digest, reply)
     SELECT owner, key, cistern_cell(image, 0), cistern_cell(image, 1), cistern_cell(image, 2) FROM (${arrived}) WHERE 1
     ON CONFLICT (owner, key) DO UPDATE SET time = excluded.time, digest = excluded.digest, reply = excluded.reply
     WHERE excluded.time > time`,
  );
  sql.query(
    `INSERT OR REPLACE INTO _cistern_key_buckets SELECT id, cistern_cell(image, 3)
     FROM (${arrived}) CROSS JOIN _idempotency USING (owner, key) WHERE digest = cistern_cell(image, 1)`,
  );
}

/** Puts the rows in their tables, and keeps them only if they are then exactly the source's. They are not yet served. */
export function install(shard: Shard, expected: CommandArgument<'install'>): null {
  const { sql, sharded } = shard;
  const move = currentMove(shard, expected.move, 'receiving', 'arrived');
  if (move.stage === 'arrived') return null;
  if (move.position !== expected.end) throw refused('The target has not been sent every page.');
  shard.changeRows(() => {
    for (const table of sharded) sql.query(table.insertFromInbox());
    if (!isSameDigest(digestOf(shard, sharded, move.range), expected))
      throw refused("The rows that reached the target are not the source's.");
    verifyReferences(shard, move.range);
    installKeys(shard);
    sql.query('DELETE FROM _cistern_inbox WHERE source >= 0');
    return { move: { ...move, stage: 'arrived' } };
  });
  return null;
}
