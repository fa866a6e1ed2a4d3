import { invalidQuery, jsonCodec, type Literal, type TableDef } from '#schema';
import { buildSearch, findFields, type Scope } from '#schema/filters';
import type { Query } from './model.ts';
import type { CellType } from './request.ts';

type Searching = { -readonly [Key in 'search' | 'search_prefix' | 'highlight']?: Query<Literal>[Key] };

export function addSearch(query: Searching, scope: Scope, given: unknown): void {
  const { text, prefix } = buildSearch(scope, given);
  query.search = text;
  if (prefix) query.search_prefix = true;
}

/** Asks for some of a query's columns in parts, and gives the cells that its rows then have. */
export function addHighlight(
  query: Searching,
  table: TableDef,
  cells: readonly CellType[],
  given: unknown,
): CellType[] {
  const columns = findFields(table, 'highlight', given);
  const misfit = columns.find(
    (column) =>
      !table.searchColumns.includes(column) || column.codec !== undefined || !cells.includes(column),
  )?.name;
  if (misfit !== undefined) {
    invalidQuery(
      table.name,
      `Only a searched column that is selected can be highlighted, and ${misfit} is not one.`,
      misfit,
    );
  }
  query.highlight = columns.map(({ name }) => name);
  return cells.map((cell) => {
    const column = columns.find((highlighted) => highlighted === cell);
    return column ? { name: column.name, kind: 'json', nullable: column.nullable, codec: jsonCodec } : cell;
  });
}
