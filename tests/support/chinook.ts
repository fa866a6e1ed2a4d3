import { readFileSync } from 'node:fs';
import { buildFixture } from './build.ts';
import { sharedData } from './shared-data.ts';
import { PlainSqlite } from './stable-memory.ts';

/** Undefined where the outside data is absent. */
export const chinookPath = sharedData('chinook/Chinook_Sqlite.sql');

/** The canister of tests/fixtures/chinook, whose one migration is the script, unchanged. */
export const buildChinook = () =>
  buildFixture('chinook', { migrations: { '001_chinook.sql': readFileSync(chinookPath, 'utf8') } });

/** The same script, in plain sql.js. */
export function plainChinook() {
  const database = new PlainSqlite();
  database.exec(readFileSync(chinookPath, 'utf8'));
  return database;
}
