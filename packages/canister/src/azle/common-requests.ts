import { buildQuery, buildReturning, type Operation, type Query, type Step } from '#query';
import {
  sampleOf,
  WHERE_FIELD,
  writableColumns,
  type ColumnDef,
  type Literal,
  type ScalarLiteral,
  type TableDef,
} from '#schema';
import type { Filter } from '#schema/filters';

const COUNT: ScalarLiteral = { kind: 'uint64', value: 0n };

export const sampleRow = (table: TableDef): Literal => ({
  kind: 'rows',
  value: [writableColumns(table).map(sampleOf)],
});

function equalTo(columns: readonly ColumnDef[]): Filter<Literal> {
  const conditions = columns.map((column): Filter<Literal> => ({ Eq: [column.name, sampleOf(column)] }));
  return conditions.length === 1 ? (conditions[0] as Filter<Literal>) : { AllOf: conditions };
}

/** What a select has besides its columns. */
export type Form = Pick<Query<Literal>, 'filter' | 'limit'>;

/** A row by its key, every row, and the first rows. */
export const commonForms = (table: TableDef): Form[] => [
  { filter: equalTo(table.primaryKey) },
  {},
  { limit: COUNT },
];

/** The rows with given values in an index. */
export const lookups = (table: TableDef): Form[] =>
  table.indexes.map(({ columns }) => ({ filter: equalTo(columns) }));

/** As callers of `select_<table>` send it. */
export const queryOf = (form: Form): Query<Literal> => ({
  columns: { All: null },
  eager_relations: [],
  order_by: [],
  ...form,
});

/** As the typed API builds it. */
export const stepOf = (table: TableDef, form: Form): Step<Literal> => ({
  operation: { Select: { table: table.name, query: { ...buildQuery(table, {}).query, ...form } } },
});

/** A write as the typed API builds it, and as the arguments of one of the table's own methods. */
export interface Write {
  readonly operation: Operation<Literal>;
  readonly call?: readonly ['update' | 'delete', ...unknown[]];
}

/** Inserts, a delete by key, and an update of each column by key. */
export function commonWrites(definition: TableDef): Write[] {
  const table = definition.name;
  const columns = writableColumns(definition);
  const filter = equalTo(definition.primaryKey);
  const insert = { table, columns: columns.map(({ name }) => name), rows: sampleRow(definition) };
  const update = (column: ColumnDef): Write => ({
    operation: { Update: { table, filter, changes: [[column.name, { Set: sampleOf(column) }]] } },
    call: ['update', { [column.name]: sampleOf(column), [WHERE_FIELD]: filter }],
  });
  return [
    { operation: { Insert: insert } },
    { operation: { Insert: { ...insert, returning: buildReturning(definition, true)?.select } } },
    {
      operation: { Delete: { table, filter, behavior: { Declared: null } } },
      call: ['delete', { Restrict: null }, filter],
    },
    ...columns.filter((column) => !definition.primaryKey.includes(column)).map(update),
  ];
}
