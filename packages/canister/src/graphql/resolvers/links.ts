// `connect` and `disconnect`, for each way in which a relation can be held.
import type { JsonReply } from '#database';
import {
  failure,
  NULL,
  type Cell,
  type ColumnDef,
  type Literal,
  type RelationDef,
  type ScalarLiteral,
  type TableDef,
} from '#schema';
import type { Filter } from '#schema/filters';
import { idOf } from '../schema/keys.ts';
import type { Given } from '../schema/types.ts';
import { countRows } from './aggregates.ts';
import { listLiteral, literalOf, writtenLiteral } from './literals.ts';
import { allOf } from './search.ts';

/** Some of a row's columns, with their values. */
export type Cells = ReadonlyMap<ColumnDef, ScalarLiteral>;

export const namesOf = (columns: readonly ColumnDef[]): { Columns: string[] } => ({
  Columns: columns.map(({ name }) => name),
});

export const cellsOf = (columns: readonly ColumnDef[], row: readonly Cell[]): Cells =>
  new Map(
    columns.map((column, index) => [
      column,
      row[index] === null ? NULL : ({ kind: column.kind, value: row[index] } as ScalarLiteral),
    ]),
  );

export const having = (cells: Cells): Filter<Literal> =>
  allOf([...cells].map(([{ name }, literal]) => ({ Eq: [name, literal] })));

export const reading = (
  table: TableDef,
  columns: readonly ColumnDef[],
  filter: Filter<Literal>,
  reply: JsonReply,
): Cell[][] =>
  reply.read({
    Select: {
      table: table.name,
      query: { columns: namesOf(columns), eager_relations: [], order_by: [], filter },
    },
  });

export function notFound({ name: table }: TableDef, what: string): Error {
  return failure('NOT_FOUND', `${table} has no row ${what}, or none that the caller may reach.`, { table });
}

/** What the `holders` of a key get, to refer to the row that has these values. */
function referring(
  holders: readonly ColumnDef[],
  values: readonly ScalarLiteral[],
  { name }: RelationDef,
): Cells {
  if (values.includes(NULL))
    throw failure(
      'INVALID_VALUE',
      `The relation ${name} goes through a column that is null, or that the caller may not read.`,
    );
  return new Map(holders.map((column, index) => [column, values[index] as ScalarLiteral]));
}

/** What the `holders` of a key get, to refer to nothing. It fails if none may be null. */
function released(holders: readonly ColumnDef[]): Cells {
  const nullable = holders.filter((column) => column.nullable);
  return new Map(
    (nullable.length > 0 ? nullable : holders).map((column) => [column, writtenLiteral(column, null)]),
  );
}

const isGiven = (value: unknown): boolean => value !== undefined && value !== null;

/** Whether the input of a relation to one row leaves it with none. */
function clears(input: Given | null, { name }: RelationDef): boolean {
  if (input?.disconnect === true && isGiven(input.connect))
    throw failure('INVALID_QUERY', `${name} takes connect or disconnect, and not both.`);
  return input === null || input.disconnect === true;
}

/** The row's own cells that the input of a relation to its parent stands for. */
export function parentCells(relation: RelationDef, input: Given | null, reply: JsonReply): Cells {
  const { columns, target, targetColumns } = relation;
  if (clears(input, relation)) return released(columns);
  if (!isGiven(input?.connect)) return new Map();
  const id = idOf(target) as ColumnDef;
  const literal = literalOf(id, input?.connect);
  if (targetColumns.length === 1 && targetColumns[0] === id) return referring(columns, [literal], relation);
  const [parent] = reading(target, targetColumns, { Eq: [id.name, literal] }, reply);
  if (!parent) throw notFound(target, `to connect as ${relation.name}`);
  return referring(columns, [...cellsOf(targetColumns, parent).values()], relation);
}

/** Rows by their ids. */
function listed(relation: RelationDef, ids: unknown): { filter: Filter<Literal>; count: number } {
  const id = idOf(relation.target) as ColumnDef;
  const list = listLiteral(id, Array.isArray(ids) ? ids : [ids]);
  const distinct = new Set(list.value.map(({ value }) => (value as { toString(): string }).toString()));
  return { filter: { In: [id.name, list] }, count: distinct.size };
}

/** Applies the input of a relation that other rows hold. `row` has the columns that they refer to. */
export function link(
  table: TableDef,
  row: Cells,
  relation: RelationDef,
  input: Given | null,
  reply: JsonReply,
): void {
  const { name, many, target, columns, targetColumns, through } = relation;
  const own = columns.map((column) => row.get(column) as ScalarLiteral);
  const added = isGiven(input?.connect) ? listed(relation, input?.connect) : undefined;
  const removed = many && isGiven(input?.disconnect) ? listed(relation, input?.disconnect) : undefined;
  const checkFound = (count: number): void => {
    if (added && count < added.count) throw notFound(target, `for an id to connect as ${name}`);
  };

  if (through) {
    const ends = { table: table.name, relation: name, source: having(referring(columns, own, relation)) };
    if (removed?.count) reply.run({ Disconnect: { ...ends, target: removed.filter } });
    if (!added?.count) return;
    checkFound(countRows(target, { filter: added.filter }, reply));
    reply.run({ Connect: { ...ends, target: added.filter } });
    return;
  }

  const linked = referring(targetColumns, own, relation);
  const set = (cells: Cells, ...filters: Filter<Literal>[]): number =>
    reply.run({
      Update: {
        table: target.name,
        changes: [...cells].map(([column, Set]) => [column.name, { Set }]),
        filter: allOf(filters),
      },
    });
  if (removed?.count) set(released(targetColumns), having(linked), removed.filter);
  if (!many && clears(input, relation)) set(released(targetColumns), having(linked));
  if (!added?.count) return;
  // The one row that was related makes way, if it can.
  if (!many && targetColumns.some(({ nullable }) => nullable))
    set(released(targetColumns), having(linked), { Not: added.filter });
  checkFound(set(linked, added.filter));
}
