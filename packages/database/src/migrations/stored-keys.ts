// The foreign keys that the stored file declares, with what is needed to compare their values as SQLite does.
import type { SqlEngine } from '#engine';
import { foldName, quote } from '#schema/sql';

export interface StoredColumn {
  readonly name: string;
  readonly type: string;
  readonly isNotNull: boolean;
  readonly hasDefault: boolean;
  readonly isGenerated: boolean;
  /** Its place in the primary key, from 1, or 0. */
  readonly keyPlace: number;
}

export interface StoredIndex {
  readonly name: string;
  readonly isUnique: boolean;
  readonly isPrimary: boolean;
  readonly isPartial: boolean;
  /** An expression has no name. */
  readonly columns: readonly { readonly name: string | null; readonly collation: string }[];
}

export interface StoredTable {
  readonly name: string;
  readonly hasRowid: boolean;
  readonly columns: readonly StoredColumn[];
  readonly indexes: readonly StoredIndex[];
}

/** A column of a foreign key, and the parent's column that it refers to. */
export interface KeyPart {
  readonly from: string;
  readonly to: string;
  readonly collation: string;
}

export interface StoredKey {
  /** The key as it is declared. */
  readonly id: string;
  readonly child: StoredTable;
  readonly columns: readonly StoredColumn[];
  readonly parent: StoredTable;
  /** Absent unless the parent exists, and is unique in those columns as SQLite requires. */
  readonly parts: readonly KeyPart[] | undefined;
  /** Whether both sides convert values alike, so that a parent's key can be looked up in the child. */
  readonly isAlike: boolean;
}

export function readForeignKeys(sql: SqlEngine): StoredKey[] {
  const tables = new Map<string, StoredTable>();
  const tableOf = (name: string): StoredTable => {
    const table = tables.get(foldName(name)) ?? readTable(sql, name);
    tables.set(foldName(name), table);
    return table;
  };
  const rows = sql.query(
    `SELECT stored.name, link."table", json_group_array(link."from" ORDER BY seq), json_group_array(link."to" ORDER BY seq)
     FROM sqlite_schema AS stored, pragma_foreign_key_list(stored.name, 'main') AS link
     WHERE stored.type = 'table' GROUP BY stored.name, link.id`,
  ) as [string, string, string, string][];
  return rows.map((row) => {
    const [child, parent] = [tableOf(row[0]), tableOf(row[1])];
    const columns = columnsNamed(child, JSON.parse(row[2]) as string[]);
    const named = JSON.parse(row[3]) as (string | null)[];
    const targets = named[0] === null ? primaryKeyOf(parent) : columnsNamed(parent, named as string[]);
    const isWhole = targets.length === named.length;
    const parts = isWhole ? partsOf(sql, columns, parent, targets, named[0] === null) : undefined;
    const isAlike = columns.every(
      ({ type }, place) =>
        !/^any$/i.test(type) && affinityOf(type) === affinityOf(targets[place]?.type ?? ''),
    );
    return { id: JSON.stringify(row), child, columns, parent, parts, isAlike };
  });
}

/** A table that does not exist has no columns. */
export function readTable(sql: SqlEngine, anyCase: string): StoredTable {
  const [[name, withoutRowid] = [anyCase]] = sql.query(
    "SELECT name, wr FROM pragma_table_list(?) WHERE schema = 'main' AND type IN ('table', 'shadow')",
    [anyCase],
  ) as [string, number][];
  if (withoutRowid === undefined) return { name, hasRowid: false, columns: [], indexes: [] };
  const [columns, indexes] = sql.query(
    `SELECT (SELECT json_group_array(json_object('name', name, 'type', type, 'isNotNull', ${json('"notnull"')},
         'hasDefault', ${json('dflt_value NOT NULL')}, 'isGenerated', ${json('hidden')}, 'keyPlace', pk))
       FROM pragma_table_xinfo(?1, 'main')),
     (SELECT json_group_array(json_object('name', list.name, 'isUnique', ${json('"unique"')},
         'isPrimary', ${json("origin = 'pk'")}, 'isPartial', ${json('partial')},
         'columns', json((SELECT json_group_array(json_object('name', part.name, 'collation', upper(coll)) ORDER BY seqno)
           FROM pragma_index_xinfo(list.name, 'main') AS part WHERE "key"))))
       FROM pragma_index_list(?1, 'main') AS list)`,
    [name],
  )[0] as [string, string];
  return {
    name,
    hasRowid: withoutRowid === 0,
    columns: JSON.parse(columns) as StoredColumn[],
    indexes: JSON.parse(indexes) as StoredIndex[],
  };
}

const json = (condition: string): string => `json(iif(${condition}, 'true', 'false'))`;

const primaryKeyOf = ({ columns }: StoredTable): StoredColumn[] =>
  columns.filter(({ keyPlace }) => keyPlace > 0).sort((a, b) => a.keyPlace - b.keyPlace);

/** The column that is another name for the rowid, if there is one. */
export const rowidColumnOf = (table: StoredTable): StoredColumn | undefined =>
  table.indexes.some(({ isPrimary }) => isPrimary) ? undefined : primaryKeyOf(table)[0];

/** Whether the index is on just those columns, in any order. */
export const isIndexOn = ({ columns }: StoredIndex, names: readonly string[]): boolean =>
  columns.length === names.length && names.every((name) => columns.some((column) => column.name === name));

const columnsNamed = ({ columns }: StoredTable, names: readonly string[]): StoredColumn[] =>
  names.flatMap((wanted) => columns.filter(({ name }) => foldName(name) === foldName(wanted)));

function partsOf(
  sql: SqlEngine,
  columns: readonly StoredColumn[],
  parent: StoredTable,
  targets: readonly StoredColumn[],
  isToPrimaryKey: boolean,
): KeyPart[] | undefined {
  const names = targets.map(({ name }) => name);
  const partsBy = (index?: StoredIndex): KeyPart[] =>
    names.map((to, place) => ({
      from: columns[place]?.name ?? '',
      to,
      collation: index?.columns.find(({ name }) => name === to)?.collation ?? 'BINARY',
    }));
  if (targets.length === 1 && targets[0] === rowidColumnOf(parent)) return partsBy();
  return parent.indexes
    .filter((index) => (isToPrimaryKey ? index.isPrimary : index.isUnique && !index.isPartial))
    .filter((index) => isIndexOn(index, names))
    .map(partsBy)
    .find(
      (parts) =>
        isToPrimaryKey || parts.every((part) => part.collation === collationOf(sql, parent, part.to)),
    );
}

/** No pragma tells a column's collation, but a UNION with the column compares by it. */
function collationOf(sql: SqlEngine, table: StoredTable, column: string): string {
  const kept = sql.query(
    `SELECT ${quote(column)} FROM main.${quote(table.name)} WHERE 0 UNION VALUES ('a'), ('A'), ('a '), ('a  ')`,
  );
  return kept.length === 2 ? 'RTRIM' : kept.length === 3 ? 'NOCASE' : 'BINARY';
}

/** As https://sqlite.org/datatype3.html derives it. INTEGER and NUMERIC store values alike. */
export function affinityOf(type: string): string {
  if (/int/i.test(type)) return 'numeric';
  if (/char|clob|text/i.test(type)) return 'text';
  if (/blob|^$/i.test(type)) return 'none';
  return /real|floa|doub|^any$/i.test(type) ? type.toLowerCase() : 'numeric';
}
