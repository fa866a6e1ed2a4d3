// The changes to the map. Only the home makes them, and each raises the map's version.
import {
  holdsRange,
  withoutRange,
  withRange,
  type CommandArgument,
  type MappedShard,
  type ShardMap,
} from '#query';
import { failure } from '#schema';
import { refused } from './refusals.ts';
import type { Shard } from './shard.ts';

export const notTheHome = ({ state }: Shard): Error =>
  failure('INVALID_QUERY', `This canister is not the home of its cluster. That is ${state.home}.`);

/** A command that gives what it changes of the map, or nothing if there is nothing to do. */
const mapCommand =
  <Argument>(changesOf: (map: ShardMap, argument: Argument) => Partial<ShardMap> | undefined) =>
  (shard: Shard, argument: Argument): ShardMap => {
    const { map } = shard.state;
    if (!map) throw notTheHome(shard);
    const changes = changesOf(map, argument);
    if (!changes) return map;
    const changed = { ...map, ...changes, version: map.version + 1 };
    shard.change(() => ({ map: changed }));
    return changed;
  };

function memberOf({ shards }: ShardMap, id: string): MappedShard {
  const found = shards.find((shard) => shard.id === id);
  if (!found) throw refused(`${id} is not a shard of this cluster.`);
  return found;
}

const withDraining = ({ shards }: ShardMap, id: string, isDraining: boolean): MappedShard[] =>
  shards.map((shard) => (shard.id === id ? { ...shard, isDraining } : shard));

/** Adding a shard that is draining takes it into use again. */
export const add = mapCommand<CommandArgument<'add'>>((map, { shard: id }) =>
  map.shards.some((shard) => shard.id === id)
    ? { shards: withDraining(map, id, false) }
    : { shards: [...map.shards, { id, ranges: [], isDraining: false }] },
);

export const drain = mapCommand<CommandArgument<'drain'>>((map, { shard: id }) => {
  if (memberOf(map, id).isDraining) return undefined;
  const shards = withDraining(map, id, true);
  if (shards.every(({ isDraining }) => isDraining)) throw refused('No other shard could take its rows.');
  return { shards };
});

export const remove = mapCommand<CommandArgument<'remove'>>(({ shards, move }, { shard: id }) => {
  const index = shards.findIndex((shard) => shard.id === id);
  if (index < 0) return undefined;
  if (index === 0) throw refused('The home cannot be removed.');
  if (shards[index]?.ranges.length !== 0 || move?.from === id || move?.to === id)
    throw refused(`${id} still has rows, or a part in a move. Drain it first.`);
  const others = shards.filter((shard) => shard.id !== id);
  if (others.every(({ isDraining }) => isDraining)) throw refused('Every other shard is being drained.');
  return { shards: others };
});

export const begin = mapCommand<CommandArgument<'begin'>>((map, { version, from, to, first, last }) => {
  if (version !== map.version || map.move) return undefined;
  const isRange = Number.isInteger(first) && Number.isInteger(last) && first <= last;
  if (!isRange || memberOf(map, to).id === from || !holdsRange(memberOf(map, from).ranges, [first, last]))
    throw refused('A move takes a range of buckets from its owner to another shard.');
  return { move: { id: version + 1, from, to, first, last, phase: 'copying' } };
});

/** The first decision stands. This is the moment at which the buckets change their owner. */
export const decide = mapCommand<CommandArgument<'decide'>>(({ move, shards }, { move: id, outcome }) => {
  if (move?.id !== id || move.phase !== 'copying') return undefined;
  if (outcome !== 'switched') return { move: { ...move, phase: 'cancelled' } };
  const moved = (shard: MappedShard): MappedShard => {
    const change = shard.id === move.from ? withoutRange : shard.id === move.to ? withRange : undefined;
    return change ? { ...shard, ranges: change(shard.ranges, [move.first, move.last]) } : shard;
  };
  return { move: { ...move, phase: outcome }, shards: shards.map(moved) };
});

export const finish = mapCommand<CommandArgument<'finish'>>(({ move }, { move: id }) =>
  move?.id === id && move.phase !== 'copying' ? { move: undefined } : undefined,
);
