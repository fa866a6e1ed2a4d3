// What the source and the target of a move have in common: how it begins, and how it ends.
import { holdsRange, withoutRange, withRange, type BucketRange, type CommandArgument } from '#query';
import { readJobs, recordOf } from '../jobs/records.ts';
import { refused } from './refusals.ts';
import { deleteRange } from './rows.ts';
import type { Shard } from './shard.ts';
import type { LocalMove, ShardState } from './state.ts';

type Stage = LocalMove['stage'];

export const differentReleases = (): Error =>
  refused(
    'The two shards have different migrations, tables or backfills. Finish the upgrade of the cluster first.',
  );

export function beginMove(shard: Shard, id: number, range: BucketRange, stage: Stage): Partial<ShardState> {
  const { move, lastMove } = shard.state;
  if (move || !(id > lastMove)) throw refused(`Move ${id} is not the one that is under way.`);
  // A backfill walks each shard once, so it would miss rows that move meanwhile, or handle them twice.
  const jobs = readJobs(shard.sql);
  const unfinished = shard.database.jobs.find(
    ({ kind, name }) => kind === 'backfill' && recordOf(jobs, kind, name).state !== 'finished',
  );
  if (unfinished) throw refused(`No rows can move until the backfill ${unfinished.name} has finished.`);
  return { lastMove: id, move: { id, range, stage, release: shard.release, position: 0 } };
}

/** The move that a step belongs to. Rows that have arrived are in their tables, so a migration since does no harm. */
export function currentMove(shard: Shard, id: number, ...stages: Stage[]): LocalMove {
  const { move } = shard.state;
  if (move?.id !== id || !stages.includes(move.stage))
    throw refused(`Move ${id} is not the one that is under way.`);
  if (move.stage !== 'arrived' && move.release !== shard.release) throw differentReleases();
  return move;
}

export const hasRows = ({ state: { held, move } }: Shard, { range }: CommandArgument<'has'>): boolean =>
  holdsRange(move?.stage === 'arrived' ? withRange(held, move.range) : held, range);

/** Carries out what the home has decided. After it, no message of this move has any effect. */
export function endMove(shard: Shard, { move: id, outcome }: CommandArgument<'end'>): null {
  const { held, move, lastMove } = shard.state;
  if (move?.id !== id) {
    if (id > lastMove) shard.change(() => ({ lastMove: id }));
    return null;
  }
  const { stage, range } = move;
  const isSwitched = outcome === 'switched';
  if (isSwitched && stage !== 'fenced' && stage !== 'arrived')
    throw refused(`Move ${id} cannot switch, as its rows have not been compared.`);
  const end = (): Partial<ShardState> => {
    shard.sql.script('DELETE FROM _cistern_outbox; DELETE FROM _cistern_inbox WHERE source >= 0');
    const change = stage === 'fenced' ? withoutRange : withRange;
    return { move: undefined, held: isSwitched ? change(held, range) : held };
  };
  if (stage !== (isSwitched ? 'fenced' : 'arrived')) shard.change(end);
  else {
    shard.changeRows(() => {
      deleteRange(shard, range);
      return end();
    });
  }
  return null;
}
