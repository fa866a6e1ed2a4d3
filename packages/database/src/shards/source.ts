// The side of a move that gives buckets away. Its outbox lists the keys of their rows, and then of each write to them.
import {
  holdsRange,
  MOST_BUCKET_BYTES,
  MOST_BUCKET_ROWS,
  type CommandAnswer,
  type CommandArgument,
} from '#query';
import { failure } from '#schema';
import { RETENTION_MS } from '../settings.ts';
import { beginMove, currentMove } from './moves.ts';
import { PAGE_BYTES, PAGE_ENTRIES, type Page } from './pages.ts';
import { refused } from './refusals.ts';
import { digestOf } from './rows.ts';
import type { Shard } from './shard.ts';
import { KEYS_SOURCE, MOST_OUTBOX_ENTRIES, OUTBOX_END } from './triggers.ts';

/** Several buckets move together only while they are small, which keeps their fence short. */
const SHARE_FOR_SEVERAL = 10;

function outboxEnd({ sql }: Shard): number {
  const end = sql.query(`SELECT ${OUTBOX_END}`)[0]?.[0] as number;
  if (end >= MOST_OUTBOX_ENTRIES) throw refused('The move has fallen too far behind the writes.');
  return end;
}

const tooLarge = (): Error =>
  failure(
    'LIMIT_EXCEEDED',
    `A bucket moves only while it has at most ${MOST_BUCKET_ROWS} rows and ${MOST_BUCKET_BYTES} bytes.`,
  );

export function send(shard: Shard, { move: id, range }: CommandArgument<'send'>): CommandAnswer<'send'> {
  const { sql } = shard;
  if (shard.state.move?.id !== id) {
    if (!holdsRange(shard.state.held, range)) throw refused('The source does not own these buckets.');
    const share = range[0] === range[1] ? 1 : SHARE_FOR_SEVERAL;
    const mostRows = MOST_BUCKET_ROWS / share;
    shard.change(() => {
      const begun = beginMove(shard, id, range, 'sending');
      for (const table of shard.sharded) {
        sql.query(
          `INSERT INTO _cistern_outbox (source, key) SELECT ${table.source}, ${table.key('stored')}
           FROM ${table.name} AS stored WHERE ${table.inRange('stored')} LIMIT ${mostRows + 1}`,
          range,
        );
        if (outboxEnd(shard) > mostRows) throw tooLarge();
      }
      if (digestOf(shard, shard.sharded, range).bytes > MOST_BUCKET_BYTES / share) throw tooLarge();
      sql.query(
        `INSERT INTO _cistern_outbox (source, key) SELECT ${KEYS_SOURCE}, cistern_row(owner, key)
         FROM _cistern_key_buckets JOIN _idempotency USING (id) WHERE bucket BETWEEN ?1 AND ?2 AND time >= ?3`,
        [...range, shard.database.now() - RETENTION_MS],
      );
      return begun;
    });
  }
  return { release: currentMove(shard, id, 'sending', 'fenced').release };
}

/** Gives each listed row as it is now. If it changes later, it is listed again. */
export function readPage(shard: Shard, { move: id, from }: CommandArgument<'readPage'>): Page {
  currentMove(shard, id, 'sending', 'fenced');
  const images = shard.sharded.map(
    (table) =>
      `WHEN ${table.source} THEN (SELECT ${table.image('stored')} FROM ${table.name} AS stored WHERE ${table.hasKey('stored', 'listed.key')})`,
  );
  const image = `CASE listed.source ${images.join(' ')} ELSE (SELECT cistern_row(time, digest, reply, bucket)
    FROM _idempotency JOIN _cistern_key_buckets USING (id)
    WHERE owner = cistern_cell(listed.key, 0) AND key = cistern_cell(listed.key, 1)) END`;
  const [to, bytes] = shard.sql.query(
    `WITH RECURSIVE _cistern_page (seq, entry, earlier) AS (
       SELECT ?1, x'', 0
       UNION ALL SELECT listed.seq, cistern_row(listed.source, listed.key, ${image}), earlier + length(entry)
       FROM _cistern_page JOIN _cistern_outbox AS listed ON listed.seq = _cistern_page.seq + 1
       WHERE listed.seq <= ?1 + ${PAGE_ENTRIES} AND earlier + length(entry) < ${PAGE_BYTES})
     SELECT ifnull(max(seq), ?1), cistern_rows(entry) FROM _cistern_page
     WHERE seq > ?1 AND (earlier = 0 OR earlier + length(entry) <= ${PAGE_BYTES})`,
    [from],
  )[0] as [number, Uint8Array];
  return { place: { from, to, end: outboxEnd(shard) }, bytes };
}

/** From here on the buckets take no write, so the outbox and the digest are final. */
export function fence(shard: Shard, { move: id }: CommandArgument<'fence'>): CommandAnswer<'fence'> {
  const move = currentMove(shard, id, 'sending', 'fenced');
  const end = outboxEnd(shard);
  if (move.digest) return { ...move.digest, end };
  const { bytes, ...digest } = digestOf(shard, shard.sharded, move.range);
  if (digest.rows > MOST_BUCKET_ROWS || bytes > MOST_BUCKET_BYTES) throw tooLarge();
  shard.change(() => ({ move: { ...move, stage: 'fenced', digest } }));
  return { ...digest, end };
}
