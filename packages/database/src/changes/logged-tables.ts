import { columnUses, type ColumnDef, type Literal, type SchemaDef, type TableDef } from '#schema';
import type { Filter } from '#schema/filters';

/** What the log keeps of one table. */
export interface LoggedTable {
  readonly table: TableDef;
  /** A change to one of these makes an entry. */
  readonly watched: readonly ColumnDef[];
  /** The key, and what it takes to judge who could see a row. Every image holds these. */
  readonly judged: readonly ColumnDef[];
}

/** The filters that decide what callers with no grant see of a table. */
const sightFilters = ({ rules }: TableDef): Filter<Literal>[] => [
  ...rules.allowed.read.flatMap(({ filter }) => filter ?? []),
  ...rules.protected.read.values(),
];

/** The tables whose rows decide what is seen of this one, and itself. */
export const tablesBehind = (table: TableDef): TableDef[] => [
  ...new Set([
    table,
    ...sightFilters(table).flatMap((filter) => columnUses(table, filter).map((use) => use.table)),
  ]),
];

const logsEveryChange = (table: TableDef): boolean => table.changes === true || table.certified === true;

/** The tables that ask for the log, and those that the policies of a table with a feed look at. */
export function loggedTables({ tables }: SchemaDef): LoggedTable[] {
  const all = [...tables.values()];
  const deciding = new Set(
    all
      .filter(({ changes }) => changes)
      .flatMap((table) => [
        ...table.rules.protected.read.keys(),
        ...sightFilters(table).flatMap((filter) => columnUses(table, filter).map(({ column }) => column)),
      ]),
  );
  return all
    .filter((table) => logsEveryChange(table) || table.columns.some((column) => deciding.has(column)))
    .map((table) => {
      const judged = table.columns.filter(
        (column) => deciding.has(column) || table.primaryKey.includes(column),
      );
      return { table, judged, watched: logsEveryChange(table) ? table.columns : judged };
    });
}
