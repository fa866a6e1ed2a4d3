// The SQL by which the kernel reads a certified table.
import { POSITION_ROW, TREE_SHIFT, typeCode, type TreeSpec } from '#engine';
import type { ColumnDef, TableDef } from '#schema';
import { quote } from '#schema/sql';

export const CREATE_TREES = 'CREATE TABLE IF NOT EXISTS _cistern_trees (id INTEGER PRIMARY KEY, node BLOB)';

/** The id of one of a tree's rows in `_cistern_trees`. */
export const treeRow = (tree: number, row: number): number => tree * 2 ** TREE_SHIFT + row;

const stored = ({ storedName }: ColumnDef): string => `stored.${quote(storedName)}`;
const listOf = (columns: readonly ColumnDef[]): string => columns.map(stored).join(', ');
const from = ({ storedName }: TableDef): string => `main.${quote(storedName)} AS stored`;

/** `tree` is the table's `source` in the log. */
export function treeSpec(table: TableDef, tree: number): TreeSpec {
  const { name, columns, primaryKey } = table;
  const key = primaryKey.map((column) => columns.indexOf(column));
  const keyIs = (values: readonly string[]): string =>
    primaryKey.map((column, part) => `${stored(column)} = ${values[part] as string}`).join(' AND ');
  const logged = key.map((place) => `cistern_cell(ifnull(entry.new, entry.old), ${place})`);
  return {
    name,
    columns: JSON.stringify({
      key: primaryKey.map((column) => column.name),
      columns: columns.map((column) => [column.name, column.kind]),
    }),
    typeCodes: columns.map(typeCode),
    key,
    tree,
    lookupSql: `SELECT ${listOf(columns)} FROM ${from(table)} WHERE ${keyIs(key.map(() => '?'))}`,
    changesSql: `SELECT ${listOf(columns)}, entry.seq, ${logged.join(', ')}
      FROM _cistern_log AS entry LEFT JOIN ${from(table)} ON ${keyIs(logged)}
      WHERE entry.seq > ?1 AND entry.source = ${tree} ORDER BY entry.seq`,
  };
}

/** The rows that a build has still to take in. SQLite lets some keys be NULL, and no key finds such a row. */
export function remainingRowsSql(table: TableDef, tree: number, hasBegun: boolean): string {
  const { columns, primaryKey } = table;
  const conditions = primaryKey.map((column) => `${stored(column)} IS NOT NULL`);
  const position = primaryKey.map(
    (_, part) =>
      `(SELECT cistern_cell(node, ${part}) FROM _cistern_trees WHERE id = ${treeRow(tree, POSITION_ROW)})`,
  );
  if (hasBegun) conditions.push(`(${listOf(primaryKey)}) > (${position.join(', ')})`);
  return `SELECT ${listOf(columns)} FROM ${from(table)} WHERE ${conditions.join(' AND ')} ORDER BY ${listOf(primaryKey)}`;
}
