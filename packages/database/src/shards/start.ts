import { withRange } from '#query';
import { failure } from '#schema';
import { quote } from '#schema/sql';
import { readHistory } from '../migrations/history.ts';
import { afterRestore } from './restore.ts';
import { tableWithStrayRow } from './rows.ts';
import type { Shard } from './shard.ts';
import { ALONE, roleOf } from './state.ts';

/** Two spellings of a tenant have different buckets, so the file must not take them for one. */
function checkCollations({ sql, sharded }: Shard): void {
  for (const { name, tenant, table } of sharded) {
    const spellings = `SELECT ${tenant} FROM ${name} WHERE 0 UNION SELECT 'a' UNION SELECT 'A' UNION SELECT 'a '`;
    if (sql.query(spellings).length < 3)
      throw failure(
        'INVALID_SCHEMA',
        `The tenant of ${table.name} has a collation. Take it away with a migration.`,
      );
  }
}

/** Follows the migrations and seeds of an install or an upgrade. Refuses one that would leave rows on the wrong shard. */
export function startShard(shard: Shard): void {
  const { sql, database, state: before } = shard;
  shard.resume();
  checkCollations(shard);
  const tenants = Object.fromEntries(shard.sharded.map(({ name, tenant }) => [name, tenant]));
  const scripts = (['_migrations', '_seeds'] as const).map((table) => readHistory(sql, table).length).join();
  const hasChanged = scripts !== before.scripts || JSON.stringify(tenants) !== JSON.stringify(before.tenants);
  if (hasChanged && roleOf(before) !== ALONE) {
    for (const { name, storedName, renamedFrom = storedName, shardBy } of database.schema.tables.values()) {
      if (shardBy === undefined && [storedName, renamedFrom].some((one) => quote(one) in before.tenants))
        throw failure('INVALID_SCHEMA', `${name} has rows on several shards, so it must keep its shardBy.`);
    }
    const { held, move } = before;
    const stray = tableWithStrayRow(shard, move?.stage === 'arrived' ? withRange(held, move.range) : held);
    if (stray) {
      throw failure(
        'MIGRATION_FAILED',
        `${stray.table.name} would have rows of tenants that this shard does not own. In a cluster, no migration or seed may add a tenant, change one, or give shardBy to a table with rows.`,
      );
    }
  }
  shard.change(() => ({ tenants, scripts, copied: shard.copied.map(({ name }) => name) }));
  database.afterRestore.push(() => afterRestore(shard));
}
