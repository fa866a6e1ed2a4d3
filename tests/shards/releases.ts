import { generateMigration } from '../../packages/migrate/src/generate.ts';
import { schema } from '../fixtures/shards/schema.ts';
import { buildFixture } from '../support/build.ts';

const OWN_TRIGGER = `CREATE TRIGGER count_items AFTER INSERT ON items BEGIN
  UPDATE orders SET total = total + 1 WHERE shop = new.shop AND id = new."order";
END;`;

/** The fixture with a second migration, which adds a trigger. */
export async function buildNextRelease(options) {
  const migrations = {
    '001_schema.sql': generateMigration(schema, []).sql,
    '002_count_items.sql': OWN_TRIGGER,
  };
  return (await buildFixture('shards', { migrations, ...options })).wasm;
}
