// SQLite's ON UPDATE actions change the referring rows with no regard for the caller, so they are judged beforehand.
import { columnsIn, followsUpdates, type ColumnDef, type ForeignKeyDef, type TableDef } from '#schema';
import type { Rights } from '../access/rights.ts';
import { ALWAYS, updateChecks } from '../access/write-checks.ts';
import { Source } from '../sql/source.ts';
import { pairwiseEqual, where } from '../sql/text.ts';

type Values = ReadonlyMap<ColumnDef, string>;

const keysTo = (table: TableDef, columns: readonly ColumnDef[]): ForeignKeyDef[] =>
  table.referencedBy.filter(({ targetColumns }) => targetColumns.some((column) => columns.includes(column)));

/** Whether only a grant lets a caller give the column any value. */
const isReserved = (column: ColumnDef): boolean => column.isOwner || column.default?.from === 'counter';

/** Whether a typed update of these columns would meet rules, which an action passes by. */
function hasRules(table: TableDef, columns: readonly ColumnDef[]): boolean {
  const isInput = (sql: string): boolean => columnsIn(table, sql).some((column) => columns.includes(column));
  return (
    table.checks.length > 0 ||
    columns.some(({ sanitizers, validators }) => sanitizers.length + validators.length > 0) ||
    table.columns.some(({ computed }) => computed !== undefined && isInput(computed))
  );
}

/** Whether the caller may change the key's columns at will in every row, and so on down the keys that refer to those. */
export function mayChangeFreely(rights: Rights, key: ForeignKeyDef, seen: ForeignKeyDef[] = []): boolean {
  const { table, columns } = key;
  if (seen.includes(key)) return true;
  if (rights.reach(table, 'update') !== 'all') return false;
  seen.push(key);
  const { sightColumns, protected: protectedColumns } = table.rules;
  const decidesSight = columns.some((column) => sightColumns.has(column));
  if (decidesSight && (rights.reach(table, 'read') !== 'all' || rights.masks(table))) return false;
  if (!rights.isGranted(table, 'update')) {
    if (columns.some((column) => isReserved(column) || protectedColumns.update.has(column))) return false;
    if (followsUpdates(key) && hasRules(table, columns)) return false;
  }
  return keysTo(table, columns).every((next) => mayChangeFreely(rights, next, seen));
}

/** The conditions under which the caller could itself do to `row` what the key's action will. */
function mayFollow(
  rights: Rights,
  key: ForeignKeyDef,
  row: Source,
  parentValues: Values,
  path: readonly ForeignKeyDef[],
): string[] {
  const { table } = key;
  const values = new Map<ColumnDef, string>();
  key.columns.forEach((column, index) => {
    const value =
      key.onUpdate === 'setNull' ? 'NULL' : parentValues.get(key.targetColumns[index] as ColumnDef);
    if (value !== undefined) values.set(column, value);
  });
  const changed = [...values.keys()];
  if (rights.reach(table, 'update') === 'none') return ['0'];
  if (!rights.isGranted(table, 'update') && (changed.some(isReserved) || hasRules(table, changed)))
    return ['0'];

  const given = new Map(changed.map((column) => [column, ALWAYS]));
  const checks = updateChecks(rights, { source: row, values, given, consulted: [], isReadable: false });
  return [
    ...rights.confine(row, 'update'),
    ...checks.map(([condition]) => `(${condition})`),
    ...keysTo(table, changed)
      .filter((next) => !mayChangeFreely(rights, next))
      .map((next) => staysInRights(rights, next, row, values, [...path, key])),
  ];
}

/**
 * The condition that no row beyond the caller's rights refers by `key` to `parent`, which gets these values. If the class
 * declares no action, the stored schema may have any, so every row counts. So it does where keys lead in a circle.
 */
export function staysInRights(
  rights: Rights,
  key: ForeignKeyDef,
  parent: Source,
  values: Values,
  path: readonly ForeignKeyDef[] = [],
): string {
  const row = Source.at(key.table, path.length === 0 ? 'referring' : `referring${path.length}`);
  const conditions = [pairwiseEqual(row.all(key.columns), parent.all(key.targetColumns))];
  if (followsUpdates(key) && !path.includes(key))
    conditions.push(`(${mayFollow(rights, key, row, values, path).join(' AND ') || '1'}) IS NOT TRUE`);
  return `NOT EXISTS (SELECT 1 FROM ${row.from}${where(conditions)})`;
}
