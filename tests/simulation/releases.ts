import { generateMigration } from '../../packages/migrate/src/generate.ts';
import { schema } from '../fixtures/simulation/schema.ts';
import { buildFixture } from '../support/build.ts';

export const HEAP_MIB = 12;

const HALVE = { '002_halve.sql': 'UPDATE teams SET budget = budget / 2;' };

/** It passes on the empty tables of a build. Given a tag, it changes rows and then breaks a foreign key. */
const BREAK = {
  '003_break.sql': `UPDATE teams SET budget = 0;
    DELETE FROM note_tags;
    INSERT INTO members (team_id, mark) SELECT 4000000000, 0 FROM tags;`,
};

/** The canister as it is installed, with a good migration more, and with a bad one after that. */
const LATER_MIGRATIONS = { first: {}, second: HALVE, broken: { ...HALVE, ...BREAK } };

async function buildRelease(name) {
  const migrations = { '001_schema.sql': generateMigration(schema, []).sql, ...LATER_MIGRATIONS[name] };
  return (await buildFixture('simulation', { migrations, heapMiB: HEAP_MIB, skipSampleRun: false })).wasm;
}

export async function buildReleases() {
  const releases = {};
  for (const name of Object.keys(LATER_MIGRATIONS)) releases[name] = await buildRelease(name);
  return releases;
}
