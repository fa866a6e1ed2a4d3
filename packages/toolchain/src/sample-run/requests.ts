// Requests that run the same code as an application's requests will. What they return, and whether they succeed, does not matter.
import type { Operation, Query } from '#query';
import { writableColumns, type ColumnDef, type Literal, type TableDef } from '#schema';
import type { Filter } from '#schema/filters';
import { sampleOfColumn } from './samples.ts';

const LIMIT: Literal = { kind: 'uint64', value: 10n };

const equal = (column: ColumnDef): Filter<Literal> => ({ Eq: [column.name, sampleOfColumn(column)] });
const valueColumns = ({ columns, primaryKey }: TableDef): ColumnDef[] =>
  columns.filter((column) => column.kind !== 'json' && !primaryKey.includes(column));

/** It has several conditions, so that no plan of the start serves it. */
function filterOf(columns: readonly ColumnDef[]): Filter<Literal> {
  const conditions = columns
    .slice(-1)
    .flatMap((column): Filter<Literal>[] => [
      { Ge: [column.name, sampleOfColumn(column)] },
      { In: [column.name, { kind: 'list', value: [sampleOfColumn(column), sampleOfColumn(column)] }] },
    ]);
  return { AllOf: [...columns.map(equal), ...conditions] };
}

const queryOf = ({ columns }: TableDef): Query<Literal> => ({
  columns: { Columns: columns.map(({ name }) => name) },
  eager_relations: [],
  order_by: [],
});

export function plainReads(table: TableDef): Operation<Literal>[] {
  return [valueColumns(table), table.primaryKey].map((columns) => ({
    Select: { table: table.name, query: { ...queryOf(table), filter: filterOf(columns) } },
  }));
}

export function otherReads(table: TableDef): Operation<Literal>[] {
  const { name } = table;
  const texts = table.columns.filter(({ kind, values }) => kind === 'text' && !values);
  const page: Query<Literal> = {
    ...queryOf(table),
    filter: {
      AnyOf: [
        { Not: filterOf(valueColumns(table)) },
        ...texts.map((column): Filter<Literal> => ({ Contains: [column.name, sampleOfColumn(column)] })),
      ],
    },
    order_by: table.primaryKey.map((column) => [column.name, { Descending: null }]),
    limit: LIMIT,
    with_cursor: true,
    relations: [...table.relations].map(([relation, { target }]) => [relation, queryOf(target)]),
  };
  const count = {
    joins: [],
    group_by: [],
    order_by: [],
    aggregates: [['count', { CountRows: null }]],
  } as const;
  return [
    { Select: { table: name, query: page } },
    { Aggregate: { table: name, filter: filterOf(valueColumns(table)), ...count } },
  ];
}

/** It leaves out what may be NULL, since a rule might refuse the sample. */
export function insertOf(table: TableDef): Operation<Literal> {
  const columns = writableColumns(table).filter(({ nullable }) => !nullable);
  const rows = { kind: 'rows', value: [columns.map(sampleOfColumn)] } as Literal;
  return { Insert: { table: table.name, columns: columns.map(({ name }) => name), rows } };
}

export function writes(definition: TableDef): Operation<Literal>[] {
  const table = definition.name;
  const columns = writableColumns(definition);
  const filter: Filter<Literal> = { AllOf: definition.primaryKey.map(equal) };
  const changes = columns
    .filter((column) => !definition.primaryKey.includes(column))
    .map((column) => [column.name, { Set: sampleOfColumn(column) }] as const);
  return [
    insertOf(definition),
    { Update: { table, filter, changes } },
    { Delete: { table, filter, behavior: { Declared: null } } },
  ];
}
