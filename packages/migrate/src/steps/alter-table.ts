import type { ColumnDef, TableDef } from '#schema';
import { ROWID_NAMES, type StoredTable } from '../catalog/catalog.ts';
import { compareColumn, listChanges } from '../compare/columns.ts';
import { extraColumns, missingColumns } from '../compare/differences.ts';
import { comparePrimaryKey, matchesForeignKey, undeclaredForeignKeys } from '../compare/keys.ts';
import { findNamed, includesName, quoteName } from '../sql/names.ts';
import { defaultSql, isConstant } from '../types/defaults.ts';
import type { Draft } from './draft.ts';
import { changedEnums, guardEnum, noteOldSpellings, renameInPlace, renameInReferrers } from './enums.ts';
import { rebuildTable } from './rebuild.ts';
import { columnSql } from './table-sql.ts';

/** Brings a table's columns, enums and keys in line: in place if ADD COLUMN and UPDATE are enough, else by a rebuild. */
export function alterTable(draft: Draft, table: TableDef, stored: StoredTable): void {
  const { engine } = draft;
  const added = missingColumns(table, stored);
  const hasChanged = (field: ColumnDef): boolean => {
    const column = findNamed(stored.columns, field.storedName);
    return column !== undefined && listChanges(compareColumn(engine, field, stored, column)).length > 0;
  };
  const newKeys = table.foreignKeys.filter(
    (key) => !stored.foreignKeys.some((other) => matchesForeignKey(key, other, stored)),
  );
  const enums = changedEnums(draft, table, stored);
  for (const change of enums) guardEnum(draft, stored, change);

  const needsRebuild =
    enums.some(({ outdatedChecks }) => outdatedChecks.length > 0) ||
    comparePrimaryKey(table, stored) !== undefined ||
    extraColumns(table, stored).length > 0 ||
    undeclaredForeignKeys(draft.schema, table, stored).length > 0 ||
    newKeys.some(({ columns }) => columns.length > 1 || columns.some((field) => !added.includes(field))) ||
    added.some((field) => !canAddInPlace(draft, field)) ||
    table.columns.some(hasChanged);

  if (needsRebuild) {
    rebuildTable(draft, table, stored, newKeys);
  } else {
    const name = quoteName(stored.name);
    draft.run(
      added.map(
        (field) => `ALTER TABLE ${name} ADD COLUMN ${columnSql(engine, table, field, stored.strict)}`,
      ),
    );
    for (const { column, renames } of enums) renameInPlace(draft, stored, column, renames);
  }
  for (const { column, renames } of enums) {
    renameInReferrers(draft, stored, column, renames);
    noteOldSpellings(draft, stored.name, renames);
  }
}

function canAddInPlace({ engine }: Draft, field: ColumnDef): boolean {
  // A computed column may use one that is added after it, which only CREATE TABLE allows.
  if (field.computed !== undefined) return false;
  // ADD COLUMN refuses `rowid` and its other names.
  if (includesName(ROWID_NAMES, field.storedName)) return false;
  const value = defaultSql(engine, field);
  return value === undefined ? field.nullable : isConstant(value);
}
