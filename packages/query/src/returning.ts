import type { Literal, TableDef } from '#schema';
import { EMPTY } from '#schema/filters';
import type { Operation } from './model.ts';
import { selectColumns, type ChosenColumns } from './query.ts';
import { stepOf, type Request } from './request.ts';
import { readRows, type AnyRow } from './rows.ts';

export function buildReturning(table: TableDef, given: unknown): ChosenColumns | undefined {
  if (given === undefined || given === false) return undefined;
  return selectColumns(table, 'returning', given === true ? undefined : given);
}

/** Makes a write's request. Its result is the rows that `returning` asks for, or else the count of changed rows. */
export function writing(
  table: TableDef,
  operation: Operation<Literal>,
  returning: ChosenColumns | undefined,
  expect: unknown,
): Request<AnyRow[] | number> {
  return {
    step: stepOf(table.name, operation, expect),
    writes: true,
    cells: returning?.cells ?? EMPTY,
    read: ({ count, rows }) => (returning === undefined ? count : readRows(returning.cells, rows)),
  };
}
