import { SqliteError, type SqlEngine } from '#engine';
import type { ColumnDef } from '#schema';
import type { StoredColumn, StoredTable } from '../catalog/catalog.ts';
import type { EnumRecords } from '../catalog/enum-records.ts';
import { bodyOf, conditionSql, usesColumn } from '../sql/clauses.ts';
import { listedValues } from '../sql/listed-values.ts';
import { literalSql, quoteName } from '../sql/names.ts';
import type { Clause } from '../sql/parse-table.ts';
import { ColumnRows } from '../types/fits.ts';

/** What must be done to a stored column for it to hold just the values of its field's enum. */
export interface EnumChange {
  /** The declared renames that no migration has made yet. */
  readonly renames: readonly (readonly [from: string, to: string])[];
  /** The values that the column may hold, and that the field has dropped. */
  readonly removed: readonly string[];
  /** The checks that list other values than the field has. */
  readonly outdatedChecks: readonly Clause[];
}

export const valueList = (values: readonly string[]): string => values.map(literalSql).join(', ');

/** The column's name, for a comparison that tells 'done' from 'Done' whatever the column's collation. */
export function exactly({ name, clauses }: StoredColumn): string {
  return quoteName(name) + (clauses.some(({ kind }) => kind === 'collate') ? ' COLLATE BINARY' : '');
}

/** A stored value that is none of `values`, as an SQL literal. */
export function findStray(
  sql: SqlEngine,
  table: StoredTable,
  column: StoredColumn,
  values: readonly string[],
): string | undefined {
  return new ColumnRows(sql, table.name, column.name).find(
    `${exactly(column)} NOT IN (${valueList(values)})`,
  );
}

function checksOf({ columns, constraints }: StoredTable): Clause[] {
  return [...columns.flatMap(({ clauses }) => clauses), ...constraints].filter(
    ({ kind }) => kind === 'check',
  );
}

/** The checks that list the column's values, each with its list. */
export function listingChecks(table: StoredTable, column: StoredColumn): Map<Clause, string[]> {
  const names = table.columns.map(({ name }) => name);
  return new Map(
    checksOf(table).flatMap((check) => {
      const values = listedValues(check, column.name, names);
      return values === undefined ? [] : [[check, values] as const];
    }),
  );
}

export function enumChange(
  records: EnumRecords,
  { values, renamedValues = {}, computed }: ColumnDef,
  table: StoredTable,
  column: StoredColumn,
): EnumChange {
  if (values === undefined) return { renames: [], removed: [], outdatedChecks: [] };
  const checks = [...listingChecks(table, column)];
  const record = records.get(table.name, column.name);
  const [listed] = checks.map(([, list]) => list);
  // Only a check is sure to be complete: a class can gain a value, and rows can hold it, with no migration to record it.
  const renames = Object.entries(renamedValues).filter(([from]) =>
    listed ? listed.includes(from) : !record?.former.includes(from),
  );
  const known = computed === undefined ? (listed ?? record?.values ?? []) : [];
  return {
    renames,
    removed: known.filter((value) => !values.includes(value) && !Object.hasOwn(renamedValues, value)),
    outdatedChecks: checks.filter(([, list]) => !sameValues(list, values)).map(([check]) => check),
  };
}

export function sameValues(a: readonly string[], b: readonly string[]): boolean {
  return a.length === b.length && a.every((value) => b.includes(value));
}

/**
 * How a column differs from its field's enum, in words that follow its name. Without `records` that is only what the
 * database itself shows. A new value is no difference unless a check refuses it.
 */
export function compareEnum(
  sql: SqlEngine,
  records: EnumRecords | undefined,
  field: ColumnDef,
  table: StoredTable,
  column: StoredColumn,
): string[] {
  const { values } = field;
  if (values === undefined) return [];
  const stray = findStray(sql, table, column, values);
  const found = [
    ...(stray === undefined
      ? []
      : [`holds ${stray}, which is not one of its values in the class. Add it there, or to renamedValues`]),
    ...checksOf(table).flatMap((check) => {
      const refused = refusedValues(sql, check, table, column, values);
      return refused.length === 0
        ? []
        : `may be ${valueList(refused)} in the class, which ${check.sql} refuses`;
    }),
  ];
  if (records === undefined) return found;

  const { renames, removed } = enumChange(records, field, table, column);
  found.push(
    ...renames.map(
      ([from, to]) =>
        `renames ${literalSql(from)} to ${literalSql(to)} in the class, but not in the migrations`,
    ),
  );
  // A class may use only some of the values of a hand-written check. The upgrade sees to it that no row has another.
  if (listingChecks(table, column).size > 0) return found;
  if (removed.length > 0) found.push(`may be ${valueList(removed)} in the migrations, but not in the class`);
  const revived =
    records.get(table.name, column.name)?.former.filter((value) => values.includes(value)) ?? [];
  if (revived.length > 0)
    found.push(`may be ${valueList(revived)} in the class, which the migrations have renamed`);
  return found;
}

/** The values that fail a check, if it is about this column alone. */
function refusedValues(
  sql: SqlEngine,
  check: Clause,
  table: StoredTable,
  column: StoredColumn,
  values: readonly string[],
): string[] {
  const used = table.columns.filter(({ name }) => usesColumn(bodyOf(check), name));
  if (used.length !== 1 || used[0] !== column) return [];
  const condition = conditionSql(check);
  const collation = column.clauses.find(({ kind }) => kind === 'collate')?.tokens.at(-1)?.value ?? 'BINARY';
  const name = quoteName(column.name);
  try {
    return sql
      .query(
        `SELECT ${name} FROM (SELECT value COLLATE ${quoteName(collation)} AS ${name} FROM json_each(?)) WHERE NOT ${condition}`,
        [JSON.stringify(values)],
      )
      .flat() as string[];
  } catch (error) {
    // It may use the rowid, or fail for some values.
    if (error instanceof SqliteError) return [];
    throw error;
  }
}
