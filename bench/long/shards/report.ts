import { sum, type Cost } from '../../cost.ts';
import { figure, table } from '../../report.ts';
import type { Finding } from '../finding.ts';
import type { Growth, Size } from './growth.ts';
import { ROWS } from './shops.ts';

const CALL_RATIO = 1.2;
const BUSIEST_RATIO = 1.3;
/** A shard's buckets hold a few tenants more or fewer than the mean. */
const MOVED_RATIO = 1.2;

const MEASURES = [
  ['charged', 'with page charges'],
  ['plain', 'without page charges'],
] as const;

const times = (ratio: number): string => ratio.toFixed(2);
const span = (ratios: readonly number[]): string =>
  `${times(Math.min(...ratios))} to ${times(Math.max(...ratios))}`;

export function shardFindings({ unsharded, sizes, additions }: Growth): Finding[] {
  const calls = MEASURES.map(([measure, words]) => {
    const ratios = sizes.flatMap((size) =>
      [...size.calls].map(([name, cost]) => cost[measure] / (unsharded.get(name) as Cost)[measure]),
    );
    return {
      name: `a tenant's call, over an unsharded one, ${words}`,
      measured: span(ratios),
      holds: Math.max(...ratios) <= CALL_RATIO,
    };
  });
  const busiest = sizes.map((size) => size.busiest);
  const moved = additions.map(({ shards, rowsMoved }) => rowsMoved / (ROWS / shards));
  const direct = additions.filter(({ isDirect }) => isDirect).length;
  const cycles = sum(additions.map(({ cost }) => cost)).cycles;
  const rows = additions.reduce((total, { rowsMoved }) => total + rowsMoved, 0);
  return [
    ...calls,
    {
      name: "the busiest shard's work, over its share",
      measured: span(busiest),
      holds: Math.max(...busiest) <= BUSIEST_RATIO,
    },
    {
      name: 'the rows that move to a new shard, over its share',
      measured: `${span(moved)}; ${figure(cycles / rows)} cycles a row`,
      holds: moved.every((ratio) => ratio <= MOVED_RATIO && ratio >= 1 / MOVED_RATIO),
    },
    {
      name: 'rows move only to the new shard, and none is lost',
      measured: `in ${direct} of ${additions.length} additions`,
      holds: direct === additions.length,
    },
  ];
}

export function shardTable({ unsharded, sizes, additions }: Growth): string {
  const both = (cost?: Cost): string => (cost ? `${figure(cost.plain)} / ${figure(cost.charged)}` : '');
  const line = (name: string, alone: string, cell: (size: Size) => string): string[] => [
    name,
    alone,
    ...sizes.map(cell),
  ];
  const additionTo = ({ shards }: Size): Growth['additions'][number] | undefined =>
    additions.find((addition) => addition.shards === shards);
  return table(
    [
      'Instructions, page charges off / on',
      'Unsharded',
      ...sizes.map(({ shards }) => `${shards} shard${shards > 1 ? 's' : ''}`),
    ],
    [
      ...[...unsharded].map(([name, cost]) => line(name, both(cost), ({ calls }) => both(calls.get(name)))),
      line('20 rows with no tenant, on all shards together', '', ({ mergedRead }) => both(mergedRead)),
      line('The busiest shard, over its share', '', ({ busiest }) => times(busiest)),
      line('Rows moved to add the last shard', '', (size) => figure(additionTo(size)?.rowsMoved)),
      line('Cycles to add it and rebalance', '', (size) => figure(additionTo(size)?.cost.cycles)),
    ],
  );
}
