import { initArg, LocalHost } from 'cistern-db/testing';
import { generateMigration } from '../../packages/migrate/src/generate.ts';
import { schema } from '../fixtures/keys/schema.ts';
import { buildFixture } from '../support/build.ts';

/** The key of `notes` is deferred by hand, in the migration alone. */
export async function installKeys(admin) {
  const sql = generateMigration(schema, []).sql.replace(
    /(item_id\b[^\n]*REFERENCES [^,\n]*)/,
    '$1 DEFERRABLE INITIALLY DEFERRED',
  );
  const { wasm } = await buildFixture('keys', { migrations: { '001_schema.sql': sql } });
  return new LocalHost({ pageCharges: false }).install(wasm, { arg: initArg([admin]) });
}
