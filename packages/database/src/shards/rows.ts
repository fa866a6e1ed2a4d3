// Finds, compares and deletes the rows of a range of buckets.
import { BUCKETS, withoutRange, type BucketRange, type BucketRanges, type Digest } from '#query';
import { failure, type ForeignKeyDef } from '#schema';
import { quote } from '#schema/sql';
import type { CarriedTable } from './carried-table.ts';
import type { Shard } from './shard.ts';

/** With no range, of the whole tables. The order of rows plays no part. */
export function digestOf(
  { sql, release }: Shard,
  tables: readonly CarriedTable[],
  range?: BucketRange,
): Digest & { bytes: number } {
  const totals = tables.map((table) => {
    const image = table.image('stored');
    return sql.query(
      `SELECT count(*), total(length(${image})), ifnull(sum(cistern_hash(${image}) >> 4), 0)
       FROM ${table.name} AS stored WHERE ${range ? table.inRange('stored') : '1'}`,
      range,
    )[0] as [number, number, number | bigint];
  });
  const sum = (column: 0 | 1): number => totals.reduce((total, row) => total + row[column], 0);
  return { release, rows: sum(0), bytes: sum(1), hash: totals.map(([, , hash]) => hash).join() };
}

export const isSameDigest = (one: Digest, other: Digest): boolean =>
  one.release === other.release && one.rows === other.rows && one.hash === other.hash;

export function deleteRange({ sql, sharded }: Shard, range: BucketRange): void {
  for (const table of sharded)
    sql.query(`DELETE FROM ${table.name} AS stored WHERE ${table.inRange('stored')}`, range);
}

/** A table that has a row outside these buckets. */
export function tableWithStrayRow({ sql, sharded }: Shard, ranges: BucketRanges): CarriedTable | undefined {
  const others = JSON.stringify(ranges.reduce<BucketRanges>(withoutRange, [[0, BUCKETS - 1]]));
  if (others === '[]') return undefined;
  return sharded.find(
    ({ name, tenant }) =>
      sql.query(
        `WITH others AS MATERIALIZED (SELECT value ->> 0 AS first, value ->> 1 AS last FROM json_each(?))
         SELECT 1 FROM (SELECT DISTINCT ${tenant} AS tenant FROM ${name}) CROSS JOIN others
         WHERE cistern_bucket(tenant) BETWEEN first AND last LIMIT 1`,
        [others],
      ).length > 0,
  );
}

function dangles({ columns, target, targetColumns }: ForeignKeyDef): string {
  const own = columns.map((column) => `stored.${quote(column.storedName)}`);
  const pairs = targetColumns.map((column, at) => `parent.${quote(column.storedName)} = ${own[at] ?? ''}`);
  return `${own.map((column) => `${column} IS NOT NULL`).join(' AND ')}
    AND NOT EXISTS (SELECT 1 FROM ${quote(target.storedName)} AS parent WHERE ${pairs.join(' AND ')})`;
}

/** Throws unless this canister's copied tables have every row that the range's rows refer to. */
export function verifyReferences({ sql, sharded }: Shard, range: BucketRange): void {
  for (const stored of sharded) {
    for (const key of stored.table.foreignKeys.filter(({ target }) => target.shardBy === undefined)) {
      const broken = `SELECT 1 FROM ${stored.name} AS stored WHERE ${stored.inRange('stored')} AND ${dangles(key)} LIMIT 1`;
      if (sql.query(broken, range).length === 0) continue;
      const message = `A row of ${key.table.name} refers to one that this shard's copy of ${key.target.name} would lack.`;
      throw failure('BROKEN_REFERENCE', message, { table: key.table.name });
    }
  }
}
