import {
  CisternError,
  failure,
  type BaseValue,
  type ColumnDef,
  type ForeignKeyDef,
  type ScalarLiteral,
  type TableDef,
} from '#schema';
import type { RunContext } from '../contexts.ts';
import type { Planning } from '../planning.ts';
import { Builder } from '../sql/builder.ts';
import type { RunInput } from '../sql/prepared.ts';
import { listOf, Source } from '../sql/source.ts';
import { pairwiseEqual, refuse, toError, where, type Refusal } from '../sql/text.ts';
import { inRow } from '../sqlite-errors.ts';
import { cellValue } from './new-row.ts';
import { rowsOf, type Selection } from './selection.ts';

export const namesOf = (columns: readonly ColumnDef[]): string => columns.map(({ name }) => name).join(', ');

export const isBrokenReference = (error: unknown): error is CisternError =>
  error instanceof CisternError && error.code === 'BROKEN_REFERENCE';

/** The key is named only when the caller may read the rows that hold it. */
export function stillReferenced(target: TableDef, key?: ForeignKeyDef): Refusal {
  const code = 'STILL_REFERENCED';
  if (!key) return { code, message: `Other rows still refer to this row of ${target.name}.` };
  const table = key.table.name;
  const column = namesOf(key.columns);
  const message = `${table}.${column} still refers to this row of ${target.name}. Delete or change those rows first.`;
  return { code, message, table, column };
}

/** The condition that a row of `referrer` refers, by `key`, to one of the selected rows. */
export const refersTo = (referrer: Source, key: ForeignKeyDef, targets: Selection): string =>
  `(${listOf(referrer.all(key.columns))}) IN (SELECT ${listOf(targets.source.all(key.targetColumns))} ${rowsOf(targets)})`;

const anyRow = (source: Source, conditions: readonly string[]): string =>
  `SELECT 1 FROM ${source.from}${where(conditions)} LIMIT 1`;

/** The error for selected rows that cannot go, naming a key by which a row that the caller may read refers to one. */
export function blameReferrer(
  targets: Selection,
  keys: readonly ForeignKeyDef[],
  context: RunContext,
  survives: (builder: Builder, referrer: Source) => string[] = () => [],
  input?: RunInput,
): CisternError {
  const { rights } = targets.builder.planning;
  const blamed = keys.find((key) => {
    const builder = targets.builder.fork();
    const referrer = rights.shown(Source.at(key.table, 'referring'));
    const readable = rights.disclosed(referrer);
    return builder.runOnce(
      anyRow(referrer, [refersTo(referrer, key, targets), ...survives(builder, referrer), ...readable]),
      context,
      input,
    );
  });
  return toError(stillReferenced(targets.source.table, blamed));
}

/**
 * SQLite does not say which foreign key a write broke. This tries those whose values the request gave,
 * so the error tells the caller nothing that it did not send.
 */
export function blameForeignKey(
  planning: Planning,
  table: TableDef,
  given: (column: ColumnDef) => BaseValue | undefined,
  context: RunContext,
  row?: number,
): CisternError | undefined {
  // A row that refers to itself was undone with its statement, so such keys are tried last.
  const keys = [...table.foreignKeys].sort((a, b) => Number(a.target === table) - Number(b.target === table));
  for (const { columns, target, targetColumns } of keys) {
    const literals = columns.map(
      (column) => ({ kind: column.kind, value: given(column) ?? null }) as ScalarLiteral,
    );
    if (literals.some(({ value }) => value === null)) continue;
    const builder = new Builder(planning);
    const parent = Source.at(target, 0);
    const bound = literals.map((literal, index) =>
      builder.bind({ from: 'constant', literal, target: columns[index] }),
    );
    if (
      builder.runOnce(
        anyRow(parent, [`(${listOf(parent.all(targetColumns))}) = (${bound.join(', ')})`]),
        context,
      )
    )
      continue;

    const column = namesOf(columns);
    const parentName = planning.rights.sees(target) ? target.name : undefined;
    const message = `${inRow(row)}${table.name}.${column} refers to a row${parentName ? ` of ${parentName}` : ''} that does not exist.`;
    const cause = { table: parentName, key: literals[0] };
    return failure('BROKEN_REFERENCE', message, { table: table.name, column, row }, { cause });
  }
  return undefined;
}

/** The first of an insert's rows that refers to no row, now that they have all been written. */
export function firstDanglingRow(
  planning: Planning,
  table: TableDef,
  given: readonly ColumnDef[],
  rows: RunInput['rows'],
  context: RunContext,
): number | undefined {
  const builder = new Builder(planning);
  const isKnown = (column: ColumnDef): boolean =>
    given.includes(column) || column.isOwner || column.default?.from === 'literal';
  const dangling = table.foreignKeys
    .filter(({ columns }) => columns.every(isKnown))
    .map(({ columns, target, targetColumns }) => {
      const values = columns.map((column) => ({
        sql: cellValue(builder, table, column, given.indexOf(column)),
      }));
      const parent = Source.at(target, 0);
      const isSet = values.map(({ sql }) => `${sql} IS NOT NULL`).join(' AND ');
      return `${isSet} AND NOT EXISTS (${anyRow(parent, [pairwiseEqual(parent.all(targetColumns), values)])})`;
    });
  try {
    builder.runOnce(
      `SELECT ${refuse({ code: 'BROKEN_REFERENCE', message: '' })} WHERE ${dangling.join(' OR ') || '0'}`,
      context,
      { rows },
    );
    return undefined;
  } catch (error) {
    if (isBrokenReference(error)) return error.row;
    throw error;
  }
}
