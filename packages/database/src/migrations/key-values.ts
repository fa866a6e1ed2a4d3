// Checks of some of a foreign key's values. Each throws if it finds an orphan, and gives false if it cannot tell.
import type { SqlEngine } from '#engine';
import { quote } from '#schema/sql';
import { brokenKey } from './foreign-keys.ts';
import type { WatchableKey } from './key-triggers.ts';

/** SQL that is true if those values are an orphan's. With `+`, the parent's column converts them, as in SQLite's check. */
function lacksParent({ parent, parts }: WatchableKey, values: readonly string[]): string {
  const same = parts.map(
    ({ to, collation }, place) => `parent.${quote(to)} = +${values[place] ?? ''} COLLATE ${quote(collation)}`,
  );
  return `${values.map((value) => `${value} NOT NULL`).join(' AND ')}
    AND NOT EXISTS (SELECT 1 FROM main.${quote(parent.name)} AS parent WHERE ${same.join(' AND ')})`;
}

/** Throws if a row that meets the condition is an orphan. The condition calls its table `child`. */
export function verifyRows(sql: SqlEngine, after: string, key: WatchableKey, condition: string): void {
  const { child, parent, parts } = key;
  const values = parts.map(({ from }) => `child.${quote(from)}`);
  const [orphan] = sql.query(
    `SELECT ${child.hasRowid ? 'child._rowid_' : 'NULL'} FROM main.${quote(child.name)} AS child
     WHERE ${condition} AND ${lacksParent(key, values)} LIMIT 1`,
  ) as [number | bigint | null][];
  if (orphan) throw brokenKey(after, child.name, orphan[0], parent.name);
}

/** Looks for children only of the noted values that have no parent, which most scripts leave none of. */
export function verifyNotedValues(sql: SqlEngine, after: string, key: WatchableKey, notes: string): boolean {
  if (sql.query(`SELECT 1 FROM temp.${notes} WHERE doubt LIMIT 1`).length > 0) return false;
  const values = key.parts.map((_, place) => `noted.value${place}`);
  const lost = `SELECT ${values.map((value) => `+${value}`).join()} FROM temp.${notes} AS noted WHERE ${lacksParent(key, values)}`;
  if (sql.query(`${lost} LIMIT 1`).length === 0) return true;
  if (!key.isAlike) return false;
  // BINARY goes unsaid, so that the child's own index serves. What is equal in it is equal in any collation.
  const columns = key.parts.map(
    ({ from, collation }) =>
      `child.${quote(from)}${collation === 'BINARY' ? '' : ` COLLATE ${quote(collation)}`}`,
  );
  verifyRows(sql, after, key, `(${columns.join()}) IN (${lost})`);
  return true;
}

/** Hops from value to value in the child's index. That costs by the number of parents, however many children they have. */
export function verifyDistinctValues(sql: SqlEngine, after: string, key: WatchableKey): boolean {
  const { child, columns } = key;
  const [column] = columns;
  const isIndexed = child.indexes.some(
    ({ isPartial, columns: [first] }) =>
      !isPartial && first?.name === column?.name && first?.collation === 'BINARY',
  );
  // To an index 1 and 1.0 are one value, which to a parent of text they are not.
  if (!column || columns.length > 1 || !isIndexed || !key.isAlike) return false;
  const cell = `child.${quote(column.name)} COLLATE BINARY`;
  const firstWhere = (condition: string): string =>
    `(SELECT child.${quote(column.name)} FROM main.${quote(child.name)} AS child WHERE ${condition} ORDER BY ${cell} LIMIT 1)`;
  verifyRows(
    sql,
    after,
    key,
    `${cell} = (WITH RECURSIVE _cistern_hop (value) AS (SELECT ${firstWhere(`child.${quote(column.name)} NOT NULL`)}
       UNION ALL SELECT ${firstWhere(`${cell} > +_cistern_hop.value`)} FROM _cistern_hop WHERE value NOT NULL)
     SELECT +value FROM _cistern_hop WHERE ${lacksParent(key, ['_cistern_hop.value'])} LIMIT 1)`,
  );
  return true;
}
