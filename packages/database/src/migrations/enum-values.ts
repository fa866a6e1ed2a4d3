// A client refuses a row whose enum has a value that its class lacks. So a release does not start on such rows, whatever
// its migrations say: those written by hand, or by an early release of Cistern, record no values to compare with.
import type { Engine, SqlEngine } from '#engine';
import { failure, type ColumnDef, type SchemaDef, type TableDef } from '#schema';
import { quote } from '#schema/sql';
import { hasTable } from '../stored-schema.ts';
import { atomically, type Log } from './scripts.ts';

/** Holds the values that each enum had at the last start, so that most upgrades need read no row. */
export const ENUMS_TABLE = '_cistern_enums';

/**
 * An upgrade has limited instructions and pages, and must still be possible in a very large database. So the check reads
 * at most `values` in all, and in a file of more than `fileBytes` at most `valuesInLargeFile`.
 */
const SCAN_LIMITS = { values: 20_000_000, fileBytes: 2 ** 31, valuesInLargeFile: 100_000 };

/** A value in the column's first `rowLimit` rows that its enum lacks, as an SQL literal cut short. */
export function strayValue(
  sql: SqlEngine,
  table: TableDef,
  column: ColumnDef,
  rowLimit = -1,
  range = '1',
): string | undefined {
  const rows = `SELECT stored.${quote(column.storedName)} AS cell FROM ${quote(table.storedName)} AS stored WHERE ${range} LIMIT ?2`;
  return sql.query(
    `SELECT substr(quote(cell), 1, 60) FROM (${rows})
     WHERE cell COLLATE BINARY NOT IN (SELECT value FROM json_each(?1)) LIMIT 1`,
    [JSON.stringify(column.values), rowLimit],
  )[0]?.[0] as string | undefined;
}

/**
 * Throws if a row holds a value that its enum lacks. It reads the enums that are new or have lost a value since the last
 * start, and all of them if a script may have changed rows.
 */
export function verifyEnums(
  { sql, storage }: Engine,
  schema: SchemaDef,
  rowsMayHaveChanged: boolean,
  log: Log,
  limits = SCAN_LIMITS,
): void {
  const earlier = readEnums(sql);
  const current = new Map<string, string>();
  const doubtful: [TableDef, ColumnDef][] = [];
  for (const table of schema.tables.values()) {
    for (const column of table.columns) {
      const { values } = column;
      if (values === undefined) continue;
      const place = `${quote(table.storedName)}.${quote(column.storedName)}`;
      current.set(place, JSON.stringify(values));
      const before = rowsMayHaveChanged ? undefined : earlier.get(place);
      const keepsAll = before && (JSON.parse(before) as string[]).every((value) => values.includes(value));
      if (!keepsAll) doubtful.push([table, column]);
    }
  }

  for (const [table, column] of doubtful) {
    const fileBytes = storage.fileSize();
    const budget = fileBytes > limits.fileBytes ? limits.valuesInLargeFile : limits.values;
    const rowLimit = Math.ceil(budget / doubtful.length);
    const stray = strayValue(sql, table, column, rowLimit);
    if (stray !== undefined) throw strayFailure(table, column, stray);
    // Only a file with more bytes than that can have more rows.
    if (fileBytes > rowLimit && hasMoreRows(sql, table, rowLimit)) {
      log(
        `Only the first ${rowLimit} rows of ${table.name} were checked against the values of ${column.name}.`,
      );
    }
  }
  const isSame =
    current.size === earlier.size && [...current].every(([place, list]) => earlier.get(place) === list);
  if (!isSame) writeEnums(sql, current);
}

function hasMoreRows(sql: SqlEngine, table: TableDef, count: number): boolean {
  return sql.query(`SELECT 1 FROM ${quote(table.storedName)} LIMIT 1 OFFSET ?`, [count]).length > 0;
}

function strayFailure(table: TableDef, column: ColumnDef, stray: string): Error {
  return failure(
    'SCHEMA_MISMATCH',
    `${table.name}.${column.name} holds ${stray}, which is not one of its values, so that row could not be read. ` +
      'If the value was renamed, declare renamedValues and generate a migration. ' +
      'Otherwise keep it in the class, or change those rows in a migration.',
    { table: table.name, column: column.name },
  );
}

function readEnums(sql: SqlEngine): Map<string, string> {
  const exists = hasTable(sql, ENUMS_TABLE);
  return new Map(exists ? (sql.query(`SELECT place, list FROM ${ENUMS_TABLE}`) as [string, string][]) : []);
}

function writeEnums(sql: SqlEngine, enums: ReadonlyMap<string, string>): void {
  atomically(sql, () => {
    sql.script(`CREATE TABLE IF NOT EXISTS ${ENUMS_TABLE} (place TEXT NOT NULL, list TEXT NOT NULL);
      DELETE FROM ${ENUMS_TABLE}`);
    for (const row of enums) sql.query(`INSERT INTO ${ENUMS_TABLE} VALUES (?, ?)`, row);
  });
}
