import type { ColumnDef, TableDef } from '#schema';
import { tokenize, type Token } from '#schema/sql';
import {
  readObjects,
  readTable,
  readTables,
  type StoredColumn,
  type StoredTable,
} from '../catalog/catalog.ts';
import { enumComment, type EnumRecord, type EnumRecords } from '../catalog/enum-records.ts';
import {
  enumChange,
  exactly,
  listingChecks,
  sameValues,
  valueList,
  type EnumChange,
} from '../compare/enums.ts';
import { classOf, fieldOf } from '../compare/keys.ts';
import { findNamed, literalSql, mentions, quoteName, sameName } from '../sql/names.ts';
import type { Draft } from './draft.ts';

export interface ChangedEnum extends EnumChange {
  readonly field: ColumnDef;
  readonly column: StoredColumn;
}

type Renames = EnumChange['renames'];

/** What each enum of a class asks of the column that it has already. */
export function changedEnums(draft: Draft, table: TableDef, stored: StoredTable): ChangedEnum[] {
  return table.columns.flatMap((field) => {
    const column = field.values && findNamed(stored.columns, field.storedName);
    return column ? { field, column, ...enumChange(draft.enums, field, stored, column) } : [];
  });
}

/** Makes the migration fail on a row with a value that the class has dropped, and says what else could refuse it. */
export function guardEnum(draft: Draft, stored: StoredTable, { field, column, removed }: ChangedEnum): void {
  const place = `${stored.name}.${column.name}`;
  const advice = `If a value was renamed, declare it: renamedValues: { old: 'new' }.`;
  if (removed.length > 0) {
    const list = valueList(removed);
    draft.losses.push(
      `${place} would lose ${list}, and a row that holds such a value refuses the upgrade. ${advice}`,
    );
    const message = `${place} still holds ${removed.map((value) => JSON.stringify(value).slice(1, -1)).join(' or ')}`;
    draft.refuseIf(stored.name, `${exactly(column)} IN (${list})`, message);
  } else if (!draft.enums.get(stored.name, column.name) && listingChecks(stored, column).size === 0) {
    const allowed = valueList([...(field.values ?? []), ...Object.keys(field.renamedValues ?? {})]);
    draft.notes.push(`The upgrade is refused if ${place} holds any value but ${allowed}. ${advice}`);
  }
}

/** The column's value after the renames, for a rebuild to copy. */
export function renamedValueSql(value: string, renames: Renames): string {
  if (renames.length === 0) return value;
  const cases = renames.map(([from, to]) => `WHEN ${literalSql(from)} THEN ${literalSql(to)}`);
  return `CASE ${value} COLLATE BINARY ${cases.join(' ')} ELSE ${value} END`;
}

export function renameInPlace(
  draft: Draft,
  table: StoredTable,
  column: StoredColumn,
  renames: Renames,
): void {
  // OR ABORT overrides the table's own ON CONFLICT, which would drop rows in silence. It overrides its triggers' too.
  const clauses = [...table.columns.flatMap((each) => each.clauses), ...table.constraints];
  const verb = clauses.some((clause) => mentions(clause.tokens, 'CONFLICT')) ? 'UPDATE OR ABORT' : 'UPDATE';
  draft.run(
    renames.map(
      ([from, to]) =>
        `${verb} ${quoteName(table.name)} SET ${quoteName(column.name)} = ${literalSql(to)} WHERE ${exactly(column)} = ${literalSql(from)}`,
    ),
  );
}

/** Foreign keys are off while migrations run, so nothing cascades. A column that is an enum declares its own renames. */
export function renameInReferrers(
  draft: Draft,
  target: StoredTable,
  column: StoredColumn,
  renames: Renames,
  done = new Set<string>(),
): void {
  if (renames.length === 0) return;
  for (const table of readTables(draft.engine.sql)) {
    for (const key of table.foreignKeys.filter((each) => sameName(each.target, target.name))) {
      const name = key.columns[key.targetColumns.findIndex((other) => sameName(other, column.name))];
      const referrer = name === undefined ? undefined : findNamed(table.columns, name);
      const tableClass = classOf(draft.schema, table.name);
      const place = JSON.stringify([table.name, name]);
      if (!referrer || done.has(place) || (tableClass && fieldOf(tableClass, referrer.name)?.values))
        continue;
      done.add(place);
      if (referrer.computed === undefined) renameInPlace(draft, table, referrer, renames);
      renameInReferrers(draft, table, referrer, renames, done);
    }
  }
}

/** SQL that was written by hand is not rewritten: the same text may mean something else there. */
export function noteOldSpellings(draft: Draft, table: string, renames: Renames): void {
  if (renames.length === 0) return;
  const says = (tokens: readonly Token[], text: string): boolean =>
    tokens.some(({ kind, value, children }) => (kind === 'string' ? value === text : says(children, text)));
  for (const { type, name, sql } of readObjects(draft.engine.sql)) {
    const tokens = tokenize(sql);
    const old = renames.map(([from]) => from).filter((from) => says(tokens, from));
    if (old.length > 0 && mentions(tokens, table)) {
      draft.notes.push(
        `The SQL of the ${type} ${name} still says ${valueList(old)}. Change that too, if it means the renamed value.`,
      );
    }
  }
}

/** Writes a comment for each column whose values are not as the earlier migrations record them. */
export function recordEnums(draft: Draft, table: TableDef, earlier: EnumRecords): void {
  draft.comment(
    table.columns.flatMap((field) => {
      const [old, wanted] = [earlier.get(table.storedName, field.storedName), recordOf(draft, table, field)];
      const isSame =
        old && wanted
          ? sameValues(old.values, wanted.values) && sameValues(old.former, wanted.former)
          : old === wanted;
      return isSame ? [] : enumComment(table.storedName, field.storedName, wanted);
    }),
  );
}

function recordOf(draft: Draft, table: TableDef, field: ColumnDef): EnumRecord | undefined {
  const { values, renamedValues = {}, storedName } = field;
  const stored = values && readTable(draft.engine.sql, table.storedName);
  const column = stored && findNamed(stored.columns, storedName);
  // A check that lists the values is a record already.
  if (!column || listingChecks(stored, column).size > 0) return undefined;
  const former = new Set([
    ...(draft.enums.get(stored.name, storedName)?.former ?? []),
    ...Object.keys(renamedValues),
  ]);
  return { values, former: [...former].filter((value) => !values.includes(value)) };
}
