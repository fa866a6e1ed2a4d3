import { Principal } from '@dfinity/principal';
import { buildQuery } from '../../../schema/src/api/query.ts';
import type { ColumnDef, TableDef } from '../../../schema/src/model/definitions.ts';
import type { BaseValues, Literal, ScalarLiteral } from '../../../schema/src/model/values.ts';
import type { Filter, Query, Step } from '../../../schema/src/query/model.ts';
import { writableColumns } from '../../../schema/src/wire/tables.ts';

// A plan does not depend on values, so any of the right kind will do.
const SAMPLES: Partial<BaseValues> = {
  int64: 0n,
  uint64: 0n,
  nat: 0n,
  decimal: '0',
  text: '',
  boolean: false,
  blob: new Uint8Array(),
  date: '2000-01-01',
  dateTime: new Date(0),
  uuid: '00000000-0000-0000-0000-000000000000',
  json: '0',
  principal: Principal.anonymous(),
};

const COUNT: ScalarLiteral = { kind: 'uint64', value: 0n };

const sample = ({ kind }: ColumnDef): ScalarLiteral => ({ kind, value: SAMPLES[kind] ?? 0 }) as ScalarLiteral;

export const sampleRow = (table: TableDef): Literal => ({
  kind: 'rows',
  value: [writableColumns(table).map(sample)],
});

/** A row by its key, every row, and the first rows. */
function commonForms(query: Query<Literal>, { primaryKey }: TableDef): Query<Literal>[] {
  const conditions = primaryKey.map((column): Filter<Literal> => ({ Eq: [column.name, sample(column)] }));
  const filter = conditions.length === 1 ? conditions[0] : { AllOf: conditions };
  return [{ ...query, filter }, query, { ...query, limit: COUNT }];
}

/** What callers of `select_<table>` most often send. */
export function commonQueries(table: TableDef): Query<Literal>[] {
  return commonForms({ columns: { All: null }, eager_relations: [], order_by: [] }, table);
}

/** The same as the typed API builds them. */
export function commonSteps(table: TableDef): Step<Literal>[] {
  const forms = commonForms(buildQuery(table, {}).query, table);
  return forms.map((query) => ({ operation: { Select: { table: table.name, query } } }));
}
