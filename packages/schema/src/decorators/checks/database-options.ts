import type { ColumnDef, ForeignKeyDef, IndexDef, SchemaDef, TableDef } from '../../model/definitions.ts';
import { followsUpdates, keepsColumns } from '../../model/keys.ts';
import { isPlainObject } from '../../options.ts';
import { foldName } from '../../sql/names.ts';
import { tokenize, type Token } from '../../sql/tokens.ts';
import { listed, Place } from '../mistakes.ts';
import { checkHashes, checkTableName, isPrismaJunction } from '../names.ts';

function checkFlag(place: Place, option: string, value: unknown): void {
  if (value !== undefined && typeof value !== 'boolean') place.fail(`${option} must be true or false.`);
}

/** SQLite finds the other mistakes, when a migration is generated. These it would take, and then misread. */
function checkCondition(place: Place, { columns }: TableDef, where: string): void {
  place.checkText("an index's where, which is SQL,", where);
  const stored = columns.map(({ storedName }) => foldName(storedName));
  const check = ({ kind, value, children }: Token): void => {
    if (kind === 'symbol' && '.;'.includes(value))
      place.fail(
        `an index's where is one condition, with no table's name in it, so it cannot hold "${value}".`,
      );
    if (kind === 'quoted' && !stored.includes(foldName(value)))
      place.fail(`an index's where names "${value}", which is no stored column. Text goes in single quotes.`);
    children.forEach(check);
  };
  tokenize(where).forEach(check);
}

function checkIgnoreCase(place: Place, { columns, unique, ignoreCase }: IndexDef): void {
  checkFlag(place, 'ignoreCase', ignoreCase);
  if (!ignoreCase) return;
  if (!unique) place.fail('ignoreCase says which values clash, so it needs unique: true.');
  if (!columns.some(({ kind }) => kind === 'text'))
    place.fail(`ignoreCase needs a text column, and the index on ${listed(columns)} has none.`);
}

function checkActions(place: Place, key: ForeignKeyDef): void {
  const { table, columns, target, targetColumns, onUpdate } = key;
  checkFlag(place, 'deferred', key.deferred);
  // In the trigger that does it, `old` is the deleted row.
  if (keepsColumns(key) && foldName(table.storedName) === 'old')
    place.fail("onDelete: 'setNull' cannot keep a column in a table whose stored name is old.");
  if (!followsUpdates(key)) return;
  for (const { name, computed, nullable } of columns) {
    if (computed !== undefined)
      place.at(name).fail(`onUpdate: '${onUpdate}' cannot write a computed column.`);
    if (onUpdate === 'setNull' && !nullable)
      place.at(name).fail("onUpdate: 'setNull' needs every column of the key to be nullable.");
  }
  // No update names such a column, so nothing would judge the caller's right to the rows that follow it.
  const moving = targetColumns.find(({ computed, updatedAt }) => computed !== undefined || updatedAt);
  if (moving)
    place.fail(
      `onUpdate: '${onUpdate}' cannot follow ${target.className}.${moving.name}, which changes by itself.`,
    );
}

function checkRenamedValues(place: Place, { values = [], computed, renamedValues }: ColumnDef): void {
  const renamed: unknown = renamedValues;
  if (!isPlainObject(renamed)) place.fail(`renamedValues must be an object, such as { done: 'finished' }.`);
  if (computed !== undefined) place.fail('a computed column stores no values, so it takes no renamedValues.');
  for (const [from, to] of Object.entries(renamed)) {
    if (!values.includes(to as string))
      place.fail(
        `renamedValues turns '${from}' into '${String(to)}', which is not one of the values. Write { old: 'new' }.`,
      );
    // Nothing could tell a row that has been renamed from one that has not.
    if (values.includes(from))
      place.fail(
        `renamedValues has '${from}', which is still one of the values. To reuse it, rename it in an earlier migration.`,
      );
  }
}

function checkQuota(place: Place, { columns, rules: { rowsPerOwner } }: TableDef): void {
  if (rowsPerOwner === undefined) return;
  if (!Number.isSafeInteger(rowsPerOwner) || rowsPerOwner < 1)
    place.fail('rowsPerOwner must be a whole number from 1.');
  if (!columns.some(({ isOwner }) => isOwner))
    place.fail(
      'rowsPerOwner needs an owner column. With { owner: [] }, one is filled from the caller and gives no rights.',
    );
}

/** Throws a `SchemaError` for a mistake in a stored or a Candid name, an index, a foreign key's actions, an enum's renamed values or a quota. */
export function checkDatabaseOptions({ tables }: SchemaDef): void {
  for (const table of tables.values()) {
    const place = new Place(table.className, table.name);
    const storedColumns = table.columns.map(({ storedName }) => storedName);
    if (!isPrismaJunction(table.storedName, storedColumns)) checkTableName(place, table.storedName);
    checkHashes(place, [...table.column.keys(), ...table.relations.keys()]);
    for (const index of [...table.indexes, ...table.partialIndexes]) {
      checkIgnoreCase(index.columns.length === 1 ? place.at(listed(index.columns)) : place, index);
      if (index.where !== undefined) checkCondition(place, table, index.where);
    }
    checkQuota(place, table);
    checkFlag(place, 'changes', table.changes);
    for (const key of table.foreignKeys) checkActions(place, key);
    for (const column of table.columns)
      if (column.renamedValues !== undefined) checkRenamedValues(place.at(column.name), column);
  }
}
