import {
  countLiteral,
  failure,
  flagOf,
  invalidQuery,
  LIMITS,
  objectOf,
  optionsOf,
  type Given,
  type Literal,
  type TableDef,
} from '#schema';
import { EMPTY, findField, findFields, findRelation, optionalFilter, type Scope } from '#schema/filters';
import { buildComputations } from './computations.ts';
import { COMPUTED_MARK, type Paging, type Query, type Select } from './model.ts';
import { buildRowOrder } from './order.ts';
import type { CellType } from './request.ts';
import { addHighlight, addSearch } from './search.ts';

export type Open<T> = { -readonly [Key in keyof T]: T[Key] };

export interface ChosenColumns {
  readonly select: Select;
  readonly cells: readonly CellType[];
}

export const ROW_OPTIONS = ['columns', 'with', 'compute', 'slices'];
const TO_ONE_OPTIONS = [...ROW_OPTIONS, 'where'];
export const ROWS_OPTIONS = [
  ...TO_ONE_OPTIONS,
  'orderBy',
  'limit',
  'offset',
  'distinct',
  'search',
  'highlight',
];

const everyColumn = new WeakMap<TableDef, ChosenColumns>();

/** Columns are always named, so that a client keeps working when the canister's table gains one. */
export function selectColumns(table: TableDef, option: string, given: unknown): ChosenColumns {
  const known = given === undefined ? everyColumn.get(table) : undefined;
  if (known !== undefined) return known;
  const cells = given === undefined ? table.columns : findFields(table, option, given);
  const selection = { select: { Columns: cells.map(({ name }) => name) }, cells };
  if (given === undefined) everyColumn.set(table, selection);
  return selection;
}

/** Fills in the parts that every kind of query has. Absent ones are left out, to keep the request short. */
export function addPage(query: Open<Paging<Literal>>, scope: Scope, options: Given): void {
  const filter = optionalFilter(scope, options.where);
  if (filter !== undefined) query.filter = filter;
  if (options.limit !== undefined) query.limit = countLiteral(scope.name, 'limit', options.limit);
  if (options.offset !== undefined) query.offset = countLiteral(scope.name, 'offset', options.offset);
}

function buildSlices(table: TableDef, cells: readonly CellType[], given: unknown): Query<Literal>['slices'] {
  return Object.entries(objectOf(table.name, 'slices', given)).map(([name, slice]) => {
    const column = findField(table, name);
    if (column.kind !== 'blob' || column.codec !== undefined || !cells.includes(column)) {
      invalidQuery(
        table.name,
        `Only a blob column that is selected can be sliced, and ${name} is not one.`,
        name,
      );
    }
    const { start = 0, length } = optionsOf(table.name, 'A slice', slice, ['start', 'length']);
    return {
      column: name,
      start: countLiteral(table.name, "A slice's start", start),
      length: countLiteral(table.name, "A slice's length", length),
    };
  });
}

export interface BuiltQuery {
  readonly query: Open<Query<Literal>>;
  readonly cells: readonly CellType[];
}

/** Adds computed values to a query that so far returns `columns`, and gives the cells of both. */
function addComputed(
  table: TableDef,
  query: Open<Query<Literal>>,
  columns: readonly CellType[],
  given: unknown,
): readonly CellType[] {
  const values = buildComputations(table, given);
  if (values.length === 0) return columns;
  const cells = values.map(({ cell }) => cell);
  query.compute = values.map(({ cell, computation }) => [cell.name, computation]);
  query.columns = {
    Columns: [...columns.map(({ name }) => name), ...cells.map(({ name }) => COMPUTED_MARK + name)],
  };
  return [...columns, ...cells];
}

function withRelations(
  table: TableDef,
  { query, cells }: BuiltQuery,
  given: unknown,
  depth: number,
): BuiltQuery {
  const relations: [string, Query<Literal>][] = [];
  const allCells = [...cells];
  for (const [name, load] of Object.entries(objectOf(table.name, 'with', given))) {
    const { target, many } = findRelation(table, name);
    if (load === undefined || load === false) continue;
    if (depth === LIMITS.relationDepth) {
      const message = `Relations nest at most ${LIMITS.relationDepth} deep. Load the rest with another query.`;
      throw failure('LIMIT_EXCEEDED', message, { table: table.name });
    }
    const known = many ? ROWS_OPTIONS : TO_ONE_OPTIONS;
    const options = optionsOf(table.name, `The relation ${name}`, load === true ? undefined : load, known);
    const nested = buildQuery(target, options, depth + 1);
    relations.push([name, nested.query]);
    allCells.push({ name, many, cells: nested.cells });
  }
  if (relations.length > 0) query.relations = relations;
  return { query, cells: allCells };
}

export function buildQuery(table: TableDef, options: Given, depth = 0): BuiltQuery {
  const { select, cells: columns } = selectColumns(table, 'columns', options.columns);
  const query: Open<Query<Literal>> = {
    columns: select,
    eager_relations: EMPTY,
    order_by: EMPTY,
  };
  const cells = options.compute === undefined ? columns : addComputed(table, query, columns, options.compute);
  if (options.orderBy !== undefined) query.order_by = buildRowOrder(table, options.orderBy, query.compute);
  addPage(query, table, options);
  if (options.distinct !== undefined && flagOf(table.name, 'distinct', options.distinct))
    query.distinct = true;
  if (options.search !== undefined) addSearch(query, table, options.search);
  if (options.slices !== undefined) query.slices = buildSlices(table, cells, options.slices);
  const built = {
    query,
    cells: options.highlight === undefined ? cells : addHighlight(query, table, cells, options.highlight),
  };
  return options.with === undefined ? built : withRelations(table, built, options.with, depth);
}
