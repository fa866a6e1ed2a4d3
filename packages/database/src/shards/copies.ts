// Copied tables go from the home to a shard whole, and replace its own in one message if they add up to the home's digest.
import { BUCKETS, type CommandAnswer, type CommandArgument } from '#query';
import { notTheHome } from './home.ts';
import { differentReleases } from './moves.ts';
import { PAGE_BYTES, PAGE_ENTRIES, takePage, type Page } from './pages.ts';
import { refused } from './refusals.ts';
import { digestOf, isSameDigest, verifyReferences } from './rows.ts';
import type { Shard } from './shard.ts';

const CLEAR_INBOX = 'DELETE FROM _cistern_inbox WHERE source < 0';

export function digestCopies(shard: Shard): CommandAnswer<'digestCopies'> {
  const { release, rows, hash } = digestOf(shard, shard.copied);
  return { release, rows, hash, stamp: shard.database.ids.next() };
}

export function readCopies(shard: Shard, { from }: CommandArgument<'readCopies'>): Page {
  const { sql, copied, state } = shard;
  if (!state.map) throw notTheHome(shard);
  let end = 0;
  let [count, bytes]: [number, Uint8Array] = [0, new Uint8Array()];
  for (const table of copied) {
    const rows = sql.query(`SELECT count(*) FROM ${table.name}`)[0]?.[0] as number;
    // A page holds rows of one table.
    if (from >= end && from < end + rows) {
      [count, bytes] = sql.query(
        `SELECT count(*), cistern_rows(entry) FROM (
           SELECT entry, sum(length(entry)) OVER (ROWS UNBOUNDED PRECEDING) AS bytes FROM (
             SELECT cistern_row(${table.source}, ${table.key('stored')}, ${table.image('stored')}) AS entry
             FROM ${table.name} AS stored ORDER BY ${table.keyColumns.join(', ')} LIMIT ${PAGE_ENTRIES} OFFSET ?))
         WHERE bytes <= max(${PAGE_BYTES}, length(entry))`,
        [from - end],
      )[0] as [number, Uint8Array];
    }
    end += rows;
  }
  return { place: { from, to: from + count, end }, bytes };
}

function checkIsMember({ state }: Shard): void {
  if (state.map) throw refused("The home's tables are the originals.");
}

/** The first page of a later copy takes the place of whatever was being sent. */
export function writeCopies(shard: Shard, place: CommandArgument<'writeCopies'>, page: Uint8Array): null {
  checkIsMember(shard);
  const { stamp, position } = shard.state.copies;
  const isFirst = place.from === 0 && place.stamp > stamp;
  if (!isFirst && (place.stamp !== stamp || place.from !== position)) return null;
  shard.change(() => {
    if (isFirst) shard.sql.query(CLEAR_INBOX);
    takePage(shard.sql, place, page);
    return { copies: { stamp: place.stamp, position: place.to } };
  });
  return null;
}

/** Writes only the rows that differ. Gives whether any row is gone for good. */
function replaceCopies({ sql, copied }: Shard): boolean {
  let hasLostRows = false;
  for (const table of copied) {
    const entry = `FROM _cistern_inbox AS entry WHERE entry.source = ${table.source} AND entry.key = ${table.key('stored')}`;
    const rows = `FROM ${table.name} AS stored WHERE`;
    hasLostRows ||= sql.query(`SELECT 1 ${rows} NOT EXISTS (SELECT 1 ${entry}) LIMIT 1`).length > 0;
    sql.query(`DELETE ${rows} (SELECT entry.image ${entry}) IS NOT ${table.image('stored')}`);
    sql.query(table.insertFromInbox(`NOT EXISTS (SELECT 1 ${rows} ${table.hasKey('stored', 'entry.key')})`));
  }
  return hasLostRows;
}

export function installCopies(shard: Shard, expected: CommandArgument<'installCopies'>): boolean {
  checkIsMember(shard);
  if (expected.release !== shard.release) throw differentReleases();
  const { sql, copied, state } = shard;
  const isInstalled = (): boolean => isSameDigest(digestOf(shard, copied), expected);
  if (state.copies.stamp !== expected.stamp || state.copies.position !== expected.rows) return isInstalled();
  const mismatch = refused('The copied tables changed while they were read.');
  try {
    shard.changeRows(() => {
      const hasLostRows = replaceCopies(shard);
      if (!isInstalled()) throw mismatch;
      if (hasLostRows) verifyReferences(shard, [0, BUCKETS - 1]);
      sql.query(CLEAR_INBOX);
      return { copies: { stamp: expected.stamp, position: -1 } };
    });
    return true;
  } catch (error) {
    if (error !== mismatch) throw error;
    return false;
  }
}
