// Makes whole groups of the parts that the shards have.
import type { AggregateFunction, AggregateQuery, Request, ValueCell } from '#query';
import type { Cell, Literal } from '#schema';
import type { JoinedTables } from './joined-tables.ts';
import { splitAggregate, type Part } from './partials.ts';
import { question, type MergePlan, type Rows } from './plan.ts';
import { identityOf, sortValueOf } from './sort-values.ts';

/** For each question, one group's rows from all shards. */
type Group = Rows[];

const valuesAt = (rows: Rows = [], at: number): Cell[] =>
  rows.map((row) => row[at] ?? null).filter((value) => value !== null);

/** Gives every group that some shard returns for `query`, with all its aggregates, in no order. */
export function planGroups(
  tables: JoinedTables,
  query: AggregateQuery<Literal>,
  cells: readonly ValueCell[],
): MergePlan {
  const groupCells = cells.slice(0, query.group_by.length);
  const periods = query.aggregates.filter(([, wanted]) => 'Period' in wanted);
  const aggregates = query.aggregates.flatMap(([, wanted]) => ('Period' in wanted ? [] : wanted));
  const parts: Part[] = [];
  const listings: Request[] = [];

  /** Two shards may have the same value, so each lists its values in a question of its own. */
  function countDistinct(name: string): (group: Group) => Cell {
    const column = { ...tables.column(name), nullable: true };
    const group_by = [...new Set([...query.group_by, tables.qualified(name)])];
    const at = group_by.indexOf(tables.qualified(name));
    const listing = { ...query, group_by, aggregates: periods, order_by: [], limit: undefined };
    const place = listings.push(
      question({ Aggregate: listing }, [...groupCells, column].slice(0, group_by.length)),
    );
    return (group) =>
      BigInt(new Set(valuesAt(group[place], at).map((value) => sortValueOf(column.kind, value))).size);
  }

  function fromParts(aggregate: AggregateFunction, cell: ValueCell): (group: Group) => Cell {
    const split = splitAggregate(tables, aggregate, cell);
    const places = split.parts.map((part) => groupCells.length + parts.push(part) - 1);
    return ([rows]) => split.combine(places.map((at) => valuesAt(rows, at)));
  }

  const results = aggregates.map((aggregate, at) =>
    'CountDistinct' in aggregate && !tables.isTenant(aggregate.CountDistinct)
      ? countDistinct(aggregate.CountDistinct)
      : fromParts(aggregate, cells[groupCells.length + at] as ValueCell),
  );
  // A query must ask for something.
  if (parts.length === 0) fromParts({ CountRows: null }, { name: 'count', kind: 'int64', nullable: false });
  // No name of the application's starts with #.
  const named = parts.map(({ aggregate }, at) => [`#${at}`, aggregate] as const);
  const main = question({ Aggregate: { ...query, aggregates: [...named, ...periods] } }, [
    ...groupCells,
    ...parts.map(({ cell }) => cell),
  ]);

  function merge(answers: readonly (readonly Rows[])[]): Rows {
    const groups = new Map<string, Group>();
    answers.forEach((shards, place) => {
      for (const row of shards.flat()) {
        const identity = identityOf(groupCells.map(({ kind }, at) => sortValueOf(kind, row[at] ?? null)));
        // A listing has no limit, so it may have groups that the main question leaves out.
        if (place === 0 && !groups.has(identity))
          groups.set(
            identity,
            answers.map(() => []),
          );
        groups.get(identity)?.[place]?.push(row);
      }
    });
    return [...groups.values()].map((group) => [
      ...(group[0]?.[0] ?? []).slice(0, groupCells.length),
      ...results.map((result) => result(group)),
    ]);
  }
  return { questions: [main, ...listings], merge };
}
