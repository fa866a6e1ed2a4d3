import type { SqlEngine } from '#engine';
import { isPrismaJunction, type ValueType } from '#schema';
import { keyword, sourceOf, tokenize } from '#schema/sql';
import { foreignKeyClauses, indexCondition, isDeferred } from '../sql/clauses.ts';
import { includesName } from '../sql/names.ts';
import { parseTable, type Clause, type ColumnSource, type TableSource } from '../sql/parse-table.ts';
import { affinityOf, type Affinity } from '../types/affinity.ts';
import { recordedType } from '../types/declared-type.ts';

export interface StoredColumn extends ColumnSource {
  readonly affinity: Affinity;
  readonly notNull: boolean;
  readonly defaultSql: string | undefined;
  /** The expression of a computed column (GENERATED ALWAYS AS). */
  readonly computed: string | undefined;
  /** The field's type when a generated migration wrote the column. A hand-written column has none. */
  readonly recorded: ValueType | undefined;
}

export interface StoredIndex {
  readonly name: string;
  /** A part of the index that is an expression, and not a column, is given as ''. */
  readonly columns: readonly string[];
  readonly unique: boolean;
  readonly partial: boolean;
  /** The condition of a partial index. */
  readonly where: string | undefined;
  /** The columns that it compares by NOCASE. */
  readonly caseless: readonly string[];
  /** Absent for the index of a PRIMARY KEY or UNIQUE constraint. */
  readonly sql: string | undefined;
}

export interface StoredForeignKey {
  readonly columns: readonly string[];
  readonly target: string;
  readonly targetColumns: readonly string[];
  /** As SQL spells it, such as `SET NULL`. */
  readonly onDelete: string;
  readonly onUpdate: string;
  readonly deferred: boolean;
}

export interface StoredTable {
  readonly name: string;
  readonly columns: readonly StoredColumn[];
  readonly constraints: readonly Clause[];
  readonly primaryKey: readonly string[];
  /** The key is an INTEGER PRIMARY KEY, which is the rowid. */
  readonly keyIsRowid: boolean;
  readonly autoIncrement: boolean;
  /** The first of `ROWID_NAMES` that no column has taken. Absent in a table WITHOUT ROWID. */
  readonly rowid: string | undefined;
  readonly strict: boolean;
  readonly indexes: readonly StoredIndex[];
  readonly foreignKeys: readonly StoredForeignKey[];
  /** Whether `generate` wrote all of its columns, as opposed to a person or another tool. */
  readonly generated: boolean;
}

export interface SchemaObject {
  readonly name: string;
  readonly type: 'table' | 'virtual' | 'shadow' | 'view' | 'index' | 'trigger';
  readonly table: string;
  readonly sql: string;
}

export const ROWID_NAMES = ['rowid', '_rowid_', 'oid'];

/**
 * The tables, views, indexes and triggers, oldest first, less those that SQLite makes for itself. With `ofTable`, only that
 * table and its indexes and triggers, which is far quicker in a large schema.
 */
export function readObjects(sql: SqlEngine, ofTable?: string): SchemaObject[] {
  const rows = sql.query(
    `SELECT name, type, tbl_name, sql FROM sqlite_schema
     WHERE (?1 IS NULL OR tbl_name = ?1 COLLATE NOCASE) AND sql IS NOT NULL AND name NOT GLOB 'sqlite_*' ORDER BY rowid`,
    [ofTable ?? null],
  ) as [string, SchemaObject['type'], string, string][];
  // Asked for each table, and not joined: SQLite would list all the tables again for every row.
  const typeOfTable = (name: string): SchemaObject['type'] =>
    sql.query(`SELECT type FROM pragma_table_list(?) WHERE schema = 'main'`, [
      name,
    ])[0]?.[0] as SchemaObject['type'];
  return rows.map(([name, type, table, text]) => ({
    name,
    type: type === 'table' ? typeOfTable(name) : type,
    table,
    sql: text,
  }));
}

/** Whether a table, a view, an index or a trigger has the name. */
export function isNameTaken(sql: SqlEngine, name: string): boolean {
  return sql.query('SELECT 1 FROM sqlite_schema WHERE name = ? COLLATE NOCASE', [name]).length > 0;
}

/** The ordinary tables, less the internal ones. */
export function readTables(sql: SqlEngine): StoredTable[] {
  return readTableNames(sql).flatMap((name) => readTable(sql, name) ?? []);
}

export function readTableNames(sql: SqlEngine): string[] {
  const columnsOf = (table: string): string[] =>
    sql.query('SELECT name FROM pragma_table_xinfo(?)', [table]).flat() as string[];
  return readObjects(sql)
    .filter(
      ({ type, name }) =>
        type === 'table' && (!name.startsWith('_') || isPrismaJunction(name, columnsOf(name))),
    )
    .map(({ name }) => name);
}

export function readTable(sql: SqlEngine, tableName: string): StoredTable | undefined {
  const objects = readObjects(sql, tableName);
  const table = objects.find(({ type }) => type === 'table');
  if (table === undefined) return undefined;
  const { name, sql: text } = table;
  const tokens = tokenize(text);
  const options = tokens.slice(tokens.findIndex(({ kind }) => kind === 'group')).map(keyword);
  const strict = options.includes('STRICT');

  const source = parseTable(text);
  const facts = sql.query('SELECT "notnull", dflt_value FROM pragma_table_xinfo(?) ORDER BY cid', [name]);
  const columns = source.columns.map((column, i): StoredColumn => {
    const [notNull, defaultSql] = facts[i] as [number, string | null];
    const expression = column.clauses
      .find(({ kind }) => kind === 'computed')
      ?.tokens.find(({ kind }) => kind === 'group');
    return {
      ...column,
      affinity: affinityOf(column.type, strict),
      notNull: notNull === 1,
      defaultSql: defaultSql === null || defaultSql.toUpperCase() === 'NULL' ? undefined : defaultSql,
      computed: expression && sourceOf(text, expression.children),
      recorded: recordedType(column.definition),
    };
  });

  const primaryKey = readPrimaryKey(sql, name);
  const keyIndexes = sql.query(`SELECT 1 FROM pragma_index_list(?) WHERE origin = 'pk'`, [name]);
  const names = columns.map((column) => column.name);
  const words = tokens.flatMap((body) => body.children.flatMap((token) => [token, ...token.children]));
  return {
    name,
    columns,
    constraints: source.constraints,
    primaryKey,
    keyIsRowid: primaryKey.length === 1 && keyIndexes.length === 0,
    autoIncrement: words.some((token) => keyword(token) === 'AUTOINCREMENT'),
    rowid: options.includes('WITHOUT') ? undefined : ROWID_NAMES.find((alias) => !includesName(names, alias)),
    strict,
    indexes: readIndexes(sql, name, objects),
    foreignKeys: readForeignKeys(sql, name, source),
    generated: columns.every((column) => column.recorded !== undefined),
  };
}

function readPrimaryKey(sql: SqlEngine, table: string): string[] {
  return sql.query('SELECT name FROM pragma_table_info(?) WHERE pk ORDER BY pk', [table]).flat() as string[];
}

/** Those of constraints come first, and then the others, oldest first. */
function readIndexes(sql: SqlEngine, table: string, objects: readonly SchemaObject[]): StoredIndex[] {
  const rows = sql.query('SELECT name, "unique", partial FROM pragma_index_list(?)', [table]) as [
    string,
    number,
    number,
  ][];
  const place = (index: string): number =>
    objects.findIndex(({ type, name }) => type === 'index' && name === index);
  return rows
    .map(([name, unique, partial]) => ({
      name,
      columns: sql
        .query(`SELECT ifnull(name, '') FROM pragma_index_info(?) ORDER BY seqno`, [name])
        .flat() as string[],
      unique: unique === 1,
      partial: partial === 1,
      where: partial === 1 ? indexCondition(objects[place(name)]?.sql ?? '') : undefined,
      caseless: sql
        .query(`SELECT name FROM pragma_index_xinfo(?) WHERE key AND cid >= 0 AND upper(coll) = 'NOCASE'`, [
          name,
        ])
        .flat() as string[],
      sql: objects[place(name)]?.sql,
    }))
    .sort((a, b) => place(a.name) - place(b.name));
}

function readForeignKeys(sql: SqlEngine, table: string, source: TableSource): StoredForeignKey[] {
  const clauses = foreignKeyClauses(source);
  const rows = sql.query(
    `SELECT "table", on_delete, on_update, json_group_array("from" ORDER BY seq),
       json_group_array("to" ORDER BY seq) FILTER (WHERE "to" IS NOT NULL)
     FROM pragma_foreign_key_list(?) GROUP BY id ORDER BY id DESC`,
    [table],
  ) as [string, string, string, string, string][];
  return rows.map(([target, onDelete, onUpdate, from, to], i) => ({
    columns: JSON.parse(from) as string[],
    target,
    targetColumns: to === '[]' ? readPrimaryKey(sql, target) : (JSON.parse(to) as string[]),
    onDelete,
    onUpdate,
    deferred: isDeferred(clauses[i] ?? []),
  }));
}
