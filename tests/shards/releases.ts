import { generateMigration } from '../../packages/migrate/src/generate.ts';
import { schema } from '../fixtures/shards/schema.ts';
import { buildFixture } from '../support/build.ts';

const OWN_TRIGGER = `CREATE TRIGGER count_items AFTER INSERT ON items BEGIN
  UPDATE orders SET total = total + 1 WHERE shop = new.shop AND id = new."order";
END;`;

/** Builds the fixture with a second migration. */
export function buildWithMigration(name, script, options) {
  const migrations = { '001_schema.sql': generateMigration(schema, []).sql, [name]: script };
  return buildFixture('shards', { migrations, ...options });
}

/** The module whose second migration adds a trigger. */
export const buildNextRelease = async (options) =>
  (await buildWithMigration('002_count_items.sql', OWN_TRIGGER, options)).wasm;
