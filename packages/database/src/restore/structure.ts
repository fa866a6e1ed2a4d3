import type { SqlEngine } from '#engine';

/** A row of `sqlite_schema`. The index behind a key or a UNIQUE constraint has no SQL. */
export interface StoredObject {
  readonly type: string;
  readonly name: string;
  readonly table: string;
  readonly sql: string;
}

/** ANALYZE makes these. They steer only the choice of an index. */
const STATISTICS = /^CREATE TABLE sqlite_stat\d\([a-z,]+\)$/;

export function readStructure(sql: SqlEngine): StoredObject[] {
  const rows = sql.query(
    `SELECT format('%s', type), format('%s', name), format('%s', tbl_name),
       replace(format('%s', sql), char(13, 10), char(10))
     FROM sqlite_schema ORDER BY rowid`,
  ) as [string, string, string, string][];
  return rows
    .map(([type, name, table, text]) => ({ type, name, table, sql: text }))
    .filter((object) => !STATISTICS.test(object.sql));
}

/** The first way in which `found` is not `wanted`, in words that follow a file's name. */
export function structureDifference(
  wanted: readonly StoredObject[],
  found: readonly StoredObject[],
): string | undefined {
  const label = ({ type, name }: StoredObject): string => `${type} ${name}`;
  const unseen = new Map(wanted.map((object) => [label(object), object.sql]));
  for (const object of found) {
    const sql = unseen.get(label(object));
    if (sql === undefined) return `has the ${label(object)}, which the migrations do not make`;
    if (sql !== object.sql) return `declares the ${label(object)} otherwise than the migrations do`;
    unseen.delete(label(object));
  }
  const [missing] = unseen.keys();
  return missing && `lacks the ${missing}`;
}

/** Statements that make the same structure, less the tables that `isLeftOut` and those that SQLite makes itself. */
export function createStatements(sql: SqlEngine, isLeftOut: (table: string) => boolean): string[] {
  const shadows = sql.query("SELECT name FROM pragma_table_list WHERE type = 'shadow'").flat();
  return readStructure(sql)
    .filter(({ name, table }) => !name.startsWith('sqlite_') && !shadows.includes(table) && !isLeftOut(table))
    .map((object) => object.sql);
}
