import { generateMigration } from '../../packages/cli/src/migrate/generate.ts';
import { schema } from '../fixtures/simulation/schema.ts';
import { buildFixture } from '../support/build.ts';

const HALVE = 'UPDATE teams SET budget = budget / 2;';

/** It passes on the empty tables of a build. Given a tag, it changes rows and then breaks a foreign key. */
const BREAK = `UPDATE teams SET budget = 0;
DELETE FROM note_tags;
INSERT INTO members (team_id, mark) SELECT 0, 0 FROM tags;`;

/** The canister as it is installed, with a good migration more, and with a bad one after that. */
export async function buildReleases() {
  const build = async (migrations) => (await buildFixture('simulation', { migrations, heapMiB: 8 })).wasm;
  const first = { '001_schema.sql': generateMigration(schema, []).sql };
  const second = { ...first, '002_halve.sql': HALVE };
  return {
    first: await build(first),
    second: await build(second),
    broken: await build({ ...second, '003_break.sql': BREAK }),
  };
}
