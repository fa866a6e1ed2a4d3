import type { SqlEngine } from '#engine';
import { quote } from '#schema/sql';
import type { StoredTable } from '../migrations/stored-keys.ts';
import { damage, type Tree } from './page-scan.ts';

/** Some of a table's rows: a condition in SQL, and about what part of the table they are. */
export interface RowRange {
  readonly condition: string;
  readonly share: number;
}

const PAGES_PER_RANGE = 64;

/** The columns that tell a table's rows apart, as SQL. */
export function rowKeyOf({ name, hasRowid, columns, indexes }: StoredTable): string[] {
  if (!hasRowid) {
    const key = indexes.find(({ isPrimary }) => isPrimary)?.columns ?? [];
    return key.map((column) => `${quote(column.name ?? '')} COLLATE ${quote(column.collation)}`);
  }
  const rowid = ['_rowid_', 'rowid', 'oid'].find(
    (word) => !columns.some((column) => column.name.toLowerCase() === word),
  );
  if (rowid === undefined) throw damage(`the columns of ${name} hide its rowids`);
  return [rowid];
}

/** The table in a FROM clause, such that SQLite reads its own rows and not an index's copy of them. */
export function ownRowsOf({ name, hasRowid, indexes }: StoredTable): string {
  const key = hasRowid ? undefined : indexes.find(({ isPrimary }) => isPrimary);
  return `${quote(name)} ${key ? `INDEXED BY ${quote(key.name)}` : 'NOT INDEXED'}`;
}

/** Ranges that together hold each row once, and are each small enough for one step. */
export function* rangesOf(sql: SqlEngine, table: StoredTable, tree: Tree): Generator<RowRange> {
  const key = rowKeyOf(table);
  if (table.hasRowid) {
    const row = key.join();
    const share = 1 / (tree.cuts.length + 1);
    let after = '1';
    for (const cut of tree.cuts) {
      yield { condition: `${after} AND ${row} <= ${cut}`, share };
      after = `${row} > ${cut}`;
    }
    yield { condition: after, share };
    return;
  }

  const rows = Math.ceil((tree.entries * PAGES_PER_RANGE) / tree.pages) + 1;
  const parts = table.indexes.find(({ isPrimary }) => isPrimary)?.columns ?? [];
  const row = `(${parts.map(({ name }) => quote(name ?? '')).join()})`;
  // `quote` would cut text short at a NUL. With a COLLATE on the columns' side, SQLite would scan and not seek.
  const literals = parts.map(({ name, collation }) => {
    const cell = quote(name ?? '');
    const literal = `iif(typeof(${cell}) = 'text', '+CAST(x''' || hex(${cell}) || ''' AS TEXT)', quote(${cell}))`;
    return `${literal} || ' COLLATE ${quote(collation).replaceAll("'", "''")}'`;
  });
  const from = `FROM ${ownRowsOf(table)}`;
  let [after, seen] = ['1', 0];
  for (;;) {
    const [last] = sql.query(
      `SELECT ${literals.join(" || ',' || ")} ${from} WHERE ${after} ORDER BY ${key.join()} LIMIT 1 OFFSET ${rows - 1}`,
    ) as [string][];
    const condition = last ? `${after} AND ${row} <= (${last[0]})` : after;
    // The walk of the pages cannot compare such keys, so this counts that no row is passed over.
    const count = sql.query(`SELECT count(*) ${from} WHERE ${condition}`)[0]?.[0] as number;
    seen += count;
    if (last ? count !== rows || seen > tree.entries : seen !== tree.entries)
      throw damage(`the rows of ${table.name} are out of order`);
    yield { condition, share: count / (tree.entries || 1) };
    if (!last) return;
    after = `${row} > (${last[0]})`;
  }
}
