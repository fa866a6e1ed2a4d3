import { refreshFoldedIndexes } from '#database';
import type { SqlEngine } from '#engine';
import { includesName, readObjects } from '#migrate';
import { messageOf } from '#schema';
import { FOLDED_INDEX_MARK, foldName, quote } from '#schema/sql';
import type { TableShape } from './remote/tables.ts';
import { columnTypes, misfitOf, respelled, unitAdvice, type ColumnTypes } from './respell.ts';

const ROWS_PER_INSERT = 50;
/** Where goose, dbmate, golang-migrate, Flyway and sql-migrate record what they have run. */
const HISTORY_TABLES = ['goose_db_version', 'schema_migrations', 'flyway_schema_history', 'gorp_migrations'];
const ROWID = '_rowid_';

const makesTable = (statement: string): boolean => /^CREATE (?:VIRTUAL )?TABLE/i.test(statement);
const isIndexOfContent = (statement: string): boolean =>
  /\bUSING\s+fts\d\s*\([^]*\bcontent\s*=/i.test(statement);
const isDerived = (statement: string): boolean =>
  isIndexOfContent(statement) || statement.includes(FOLDED_INDEX_MARK);

/** The tables that hold rows of their own. */
function tablesOf(sql: SqlEngine): string[] {
  return readObjects(sql)
    .filter((object) => object.type === 'table' || (object.type === 'virtual' && !isDerived(object.sql)))
    .map(({ name }) => name);
}

const columnsOf = (sql: SqlEngine, table: string, hidden: string): string[] =>
  sql.query(`SELECT name FROM pragma_table_xinfo(?) WHERE hidden IN (${hidden})`, [table]).flat() as string[];

/**
 * Builds `structure` in an empty database, and fills it with the rows of `source`, each value in its stored form.
 * Throws rather than drop a value. Returns warnings of what may not be as the user expects.
 */
export function copyRows(
  source: SqlEngine,
  target: SqlEngine,
  structure: readonly string[],
  described: readonly TableShape[],
): string[] {
  for (const statement of structure.filter(makesTable)) target.script(statement);
  const [given, wanted] = [tablesOf(source), tablesOf(target)];
  const missing = wanted.filter((table) => !includesName(given, table));
  if (missing.length > 0) {
    throw new Error(
      `it has no table ${missing.join(', ')}. In a copy of the file, rename the table that is meant, or create an empty one. ` +
        'To fill only some tables, use `cistern import`',
    );
  }
  // A leading underscore marks a tool's own table, such as _prisma_migrations, which is left out.
  const unplaced = given.filter((table) => !table.startsWith('_') && !includesName(wanted, table));
  const extra = unplaced.filter((table) => !includesName(HISTORY_TABLES, table));
  if (extra.length > 0) throw noPlaceFor('table', extra);

  const warnings = unplaced.map(
    (table) => `${table} is left out, as another tool's record of its migrations`,
  );
  target.withoutForeignKeys(() => {
    for (const table of wanted) {
      const types = columnTypes(target, table, described);
      copyTable(source, target, table, types);
      warnings.push(...doubtsOf(source, table, types));
    }
  });
  copyCounters(source, target);
  for (const { type, name, sql } of readObjects(target)) {
    if (type !== 'virtual' || !isIndexOfContent(sql)) continue;
    target.script(`INSERT INTO ${quote(name)} (${quote(name)}) VALUES ('rebuild')`);
  }
  refreshFoldedIndexes(target);
  // Triggers come last, since the rows have been through them already.
  for (const statement of structure) if (!makesTable(statement)) target.script(statement);
  return warnings;
}

const noPlaceFor = (kind: 'table' | 'column', names: readonly string[]): Error =>
  new Error(
    `it has a ${kind} ${names.join(', ')}, and the canister has none. ` +
      'Add that with a migration and deploy it, or drop or rename it in a copy of the file',
  );

function hasRowid(sql: SqlEngine, table: string): boolean {
  const isShadowed = includesName(columnsOf(sql, table, '0, 1, 2, 3'), ROWID);
  return !isShadowed && sql.query('SELECT 1 FROM pragma_table_list(?) WHERE NOT wr', [table]).length > 0;
}

/** Whether the key is an INTEGER PRIMARY KEY, the only kind that has no index. */
const isKeyedByRowid = (sql: SqlEngine, table: string): boolean =>
  sql.query(
    "SELECT 1 FROM pragma_table_info(?) WHERE pk AND NOT EXISTS (SELECT 1 FROM pragma_index_list(?) WHERE origin = 'pk')",
    [table, table],
  ).length > 0;

function doubtsOf(source: SqlEngine, table: string, types: ColumnTypes): string[] {
  const columns = source.query('SELECT name, type FROM pragma_table_info(?)', [table]) as [string, string][];
  return columns.flatMap(([column, declared]) => {
    const type = types.get(foldName(column));
    // Seconds are valid milliseconds too, though all in January 1970.
    if (type) return unitAdvice(source, table, column, type) ?? [];
    if (!/DATE|TIME|UUID|BOOL/i.test(declared)) return [];
    return `${table}.${column} is copied as it is spelled, which filters may not match. The canister tells its stored form only to a caller with a right over a table that has endpoints`;
  });
}

/** Fills temp._copy with a table's rows, each as a list of SQL literals. Those keep each value's storage class. */
function spellOut(source: SqlEngine, table: string, columns: readonly string[], types: ColumnTypes): void {
  const values = columns.map(
    (column) => `${respelled(column, types.get(foldName(column)))} AS ${quote(column)}`,
  );
  // quote() alone would cut a text short at a NUL.
  const literals = columns
    .map((column) => quote(column))
    .map(
      (column) =>
        `iif(typeof(${column}) = 'text' AND instr(${column}, char(0)), 'CAST(x''' || hex(${column}) || ''' AS TEXT)', quote(${column}))`,
    );
  // OFFSET keeps SQLite from merging the two queries, which would respell a value at each mention.
  const rows = `SELECT ${values.join(', ')} FROM ${quote(table)} LIMIT -1 OFFSET 0`;
  try {
    source.script(
      `CREATE TEMP TABLE _copy AS SELECT concat_ws(',', ${literals.join(', ')}) AS tuple FROM (${rows})`,
    );
  } catch (cause) {
    for (const column of columns) {
      const type = types.get(foldName(column));
      const misfit = type && misfitOf(source, table, column, type);
      if (misfit !== undefined) throw new Error(misfit, { cause });
    }
    throw cause;
  }
}

function copyTable(source: SqlEngine, target: SqlEngine, table: string, types: ColumnTypes): void {
  const given = columnsOf(source, table, '0');
  const computed = columnsOf(target, table, '2, 3');
  const writable = columnsOf(target, table, '0');
  const extra = given.filter((column) => !includesName([...writable, ...computed], column));
  if (extra.length > 0)
    throw noPlaceFor(
      'column',
      extra.map((column) => `${table}.${column}`),
    );

  const columns = given.filter((column) => includesName(writable, column));
  // The rowid is the key of a table that declares none, and what ties a hand-written full-text table to its rows.
  if (hasRowid(source, table) && hasRowid(target, table) && !isKeyedByRowid(target, table))
    columns.push(ROWID);
  spellOut(source, table, columns, types);
  const insert = (tuples: readonly unknown[]): void =>
    target.script(
      `INSERT OR ABORT INTO ${quote(table)} (${columns.map((column) => quote(column)).join(', ')}) VALUES (${tuples.join('), (')})`,
    );
  for (let after = 0; ; after += ROWS_PER_INSERT) {
    const tuples = source
      .query('SELECT tuple FROM temp._copy WHERE rowid > ? LIMIT ?', [after, ROWS_PER_INSERT])
      .flat();
    if (tuples.length === 0) break;
    try {
      insert(tuples);
    } catch {
      // The statement was undone. One row at a time shows which is at fault.
      for (const tuple of tuples) {
        try {
          insert([tuple]);
        } catch (cause) {
          const row = `(${columns.join(', ')}) = (${String(tuple).replace(/(?<=^.{200}).+/su, '...')})`;
          throw new Error(
            `a row of ${table} does not fit: ${messageOf(cause)}. Correct it in a copy of the file: ${row}`,
            { cause },
          );
        }
      }
    }
  }
  source.script('DROP TABLE temp._copy');
}

/** Copies the AUTOINCREMENT counters, so that the keys of deleted rows are not given out again. */
function copyCounters(source: SqlEngine, target: SqlEngine): void {
  if ([source, target].some((sql) => columnsOf(sql, 'sqlite_sequence', '0').length === 0)) return;
  for (const [name = null, last = null] of source.query(
    "SELECT name, seq FROM sqlite_sequence WHERE typeof(seq) = 'integer'",
  )) {
    target.query(
      `INSERT INTO sqlite_sequence SELECT name, 0 FROM sqlite_schema WHERE type = 'table' AND name = ? COLLATE NOCASE
       AND sql LIKE '%AUTOINCREMENT%' AND name NOT IN (SELECT name FROM sqlite_sequence)`,
      [name],
    );
    target.query('UPDATE sqlite_sequence SET seq = max(seq, ?) WHERE name = ? COLLATE NOCASE', [last, name]);
  }
}
