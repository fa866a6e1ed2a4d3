import { failure, type ColumnDef, type TableDef } from '#schema';
import type { StoredColumn, StoredTable } from '../catalog/catalog.ts';
import { compareColumn } from '../compare/columns.ts';
import { enumChange } from '../compare/enums.ts';
import { bareRowid } from '../compare/keys.ts';
import { findNamed, quoteName } from '../sql/names.ts';
import { conversion } from '../types/convert.ts';
import { describeType } from '../types/declared-type.ts';
import { defaultSql } from '../types/defaults.ts';
import { fits } from '../types/fits.ts';
import { guessType } from '../types/guess-type.ts';
import type { Draft } from './draft.ts';
import { renamedValueSql } from './enums.ts';

/** For each column that a rebuild fills from the old table, the expression to fill it with. */
export function copiedValues(draft: Draft, table: TableDef, stored: StoredTable): Map<string, string> {
  const values = new Map<string, string>();
  for (const field of table.columns) {
    if (field === bareRowid(table, stored)) continue;
    const column = findNamed(stored.columns, field.storedName);
    const value =
      column === undefined ? newValue(draft, field, stored) : oldValue(draft, field, stored, column);
    const renames = column === undefined ? [] : enumChange(draft.enums, field, stored, column).renames;
    if (value !== undefined) values.set(field.storedName, renamedValueSql(value, renames));
  }
  return values;
}

function newValue(draft: Draft, field: ColumnDef, stored: StoredTable): string | undefined {
  if (field.default?.from === 'counter') return stored.keyIsRowid ? undefined : stored.rowid;
  if (!field.nullable && field.default === undefined && field.computed === undefined) {
    draft.notes.push(
      `${stored.name}.${field.storedName} is required and has no default, so the upgrade is refused if ` +
        `${stored.name} has rows. Give the field a default, or fill the column in the migration's INSERT.`,
    );
  }
  return undefined;
}

function oldValue(
  draft: Draft,
  field: ColumnDef,
  stored: StoredTable,
  column: StoredColumn,
): string | undefined {
  const place = `${stored.name}.${column.name}`;
  if (field.computed !== undefined) {
    if (column.computed === undefined)
      draft.losses.push(`The values of ${place} would give way to computed ones.`);
    return undefined;
  }
  const changes = compareColumn(draft.engine, field, stored, column);
  const value = changes.type === undefined ? quoteName(column.name) : converted(draft, field, stored, column);
  if (value === undefined || changes.nullability === undefined || field.nullable) return value;

  const fallback = defaultSql(draft.engine, field);
  if (fallback === undefined) {
    draft.notes.push(`${place} becomes required, so the upgrade is refused if it holds a NULL.`);
    return value;
  }
  draft.losses.push(`Each NULL in ${place} would become the default, ${fallback}.`);
  return `coalesce(${value}, ${fallback})`;
}

function converted(
  draft: Draft,
  field: ColumnDef,
  stored: StoredTable,
  column: StoredColumn,
): string | undefined {
  const place = `${stored.name}.${column.name}`;
  const value = quoteName(column.name);
  const from = guessType(draft.engine.sql, stored, column);
  const isUntyped = column.recorded === undefined;
  const to = describeType(field);

  // A hand-written column may hold anything, and whatever it holds has a spelling as text or as bytes.
  if (isUntyped && field.kind === 'blob' && from === undefined) return `CAST(${value} AS BLOB)`;
  if (isUntyped && field.kind === 'text' && from?.kind !== 'blob' && from?.kind !== 'uuid') {
    return `CAST(${value} AS TEXT)`;
  }

  const change = from && conversion(from, field, value);
  const earlier = from === undefined ? 'values of several types' : describeType(from);
  if (change === undefined) {
    if (!field.nullable && field.default === undefined) {
      throw failure(
        'SCHEMA_MISMATCH',
        `${place} cannot be converted from ${earlier} to ${to}. Add a new field instead, and fill it in a migration.`,
      );
    }
    draft.losses.push(
      `${place} cannot be converted from ${earlier} to ${to}, so its values would be dropped.`,
    );
    return undefined;
  }
  if (!change.isWidening) {
    draft.losses.push(
      `${place} would narrow from ${earlier} to ${to}. A value that does not fit refuses the upgrade.`,
    );
  }
  // A hand-written column's type was only guessed, so the migration checks each deployed row.
  const requires = isUntyped ? fits(field, change.sql) : change.requires;
  if (requires !== undefined) {
    const message = `${place} holds a value that is not ${to}`;
    draft.refuseIf(stored.name, `${value} NOT NULL AND (${requires}) IS NOT 1`, message);
  }
  return change.sql;
}
