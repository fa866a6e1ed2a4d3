import { failure } from '#schema';
import { dropTables, SHARD_TABLES } from '../internal-tables.ts';
import { tableWithStrayRow } from './rows.ts';
import type { Shard } from './shard.ts';
import { ALL_BUCKETS, CREATE_SHARD_TABLES, readState } from './state.ts';

/** The canister keeps its own place in its cluster, so the file must have the rows of just the buckets that it owns. */
export function afterRestore(shard: Shard): void {
  const { sql, state } = shard;
  const stored = readState(sql);
  if (state.move ?? state.map?.move)
    throw failure('MOVE_REFUSED', 'A move is under way. Finish it, and then restore.');
  const held = JSON.stringify(stored?.held ?? ALL_BUCKETS);
  if (held !== JSON.stringify(state.held) || stored?.move?.stage === 'arrived') {
    throw failure(
      'WRONG_SHARD',
      `The file has the buckets ${held}${stored?.move ? ' and a part of a move' : ''}, and this shard owns ${JSON.stringify(state.held)}.`,
    );
  }
  // The file's own tables are not trusted: only the buckets of its idempotency keys are kept.
  sql.script(`${CREATE_SHARD_TABLES}
    CREATE TEMP TABLE _cistern_restored AS SELECT id, bucket FROM _cistern_key_buckets;
    ${dropTables(SHARD_TABLES)} ${CREATE_SHARD_TABLES}
    INSERT INTO _cistern_key_buckets SELECT * FROM _cistern_restored; DROP TABLE _cistern_restored`);
  shard.resume({ copies: { stamp: state.copies.stamp, position: -1 } });
  const stray = tableWithStrayRow(shard, state.held);
  if (stray)
    throw failure('WRONG_SHARD', `The file has rows of ${stray.table.name} that this shard does not own.`);
}
