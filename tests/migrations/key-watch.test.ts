import { describe, expect, it } from 'vitest';
import { applyMigrations } from '../../packages/database/src/migrations/apply-migrations.ts';
import { applySeeds } from '../../packages/database/src/migrations/apply-seeds.ts';
import { scratchDatabase } from '../../packages/migrate/src/catalog/scratch.ts';
import { migrationFile } from '../../packages/migrate/src/files.ts';
import { Random } from '../simulation/random.ts';
import { SEED, TIMES } from '../support/longer-runs.ts';
import { files, quiet } from './support.ts';

const TABLES = `
  CREATE TABLE teams (id INTEGER PRIMARY KEY, code TEXT COLLATE NOCASE, mail TEXT NOT NULL DEFAULT 'm1' UNIQUE, note);
  CREATE UNIQUE INDEX by_code ON teams (code);
  CREATE TABLE people (id INTEGER PRIMARY KEY, team INTEGER REFERENCES teams ON DELETE CASCADE, boss INTEGER REFERENCES people);
  CREATE INDEX by_team ON people (team);
  CREATE TABLE badges (code TEXT REFERENCES Teams (CODE), loose REFERENCES teams, next INTEGER AS (loose + 1) REFERENCES teams);
  CREATE INDEX by_badge ON badges (code);
  CREATE TABLE seats (row TEXT, place INTEGER, tag UNIQUE ON CONFLICT IGNORE, PRIMARY KEY (row, place)) WITHOUT ROWID;
  CREATE TABLE "odd ""name" (row TEXT, place INTEGER, PRIMARY KEY (place, row), FOREIGN KEY (row, place) REFERENCES seats) WITHOUT ROWID;
  CREATE TABLE inbox (n);
  CREATE TRIGGER sweep AFTER INSERT ON inbox BEGIN DELETE FROM seats WHERE place = NEW.n; END;
  INSERT INTO teams (id, code, mail) VALUES (1, 'a', 'm1'), (2, 'b', 'm2'), (3, 'c', 'm3'), (4, 'd', 'm4'), (5, 'e', 'm5');
  INSERT INTO people VALUES (1, 1, NULL), (2, 1, 1), (3, NULL, 2);
  INSERT INTO badges VALUES ('B', '03');
  INSERT INTO seats VALUES ('a', 1, 1), ('a', 2, 2), ('b', 1, 3);
  INSERT INTO "odd ""name" VALUES ('a', 1);`;

const random = new Random(SEED ?? 4);
const below = (bound) => random.below(bound);
const pick = (items) => random.pick(items);
const n = () => 1 + below(6);
const code = () => `'${pick([...'abBcefF'])}'`;
const rebuilt = () =>
  `CREATE TABLE fresh (id INTEGER PRIMARY KEY, code TEXT COLLATE ${pick(['NOCASE', 'BINARY'])} UNIQUE, mail, note)`;

const WRITES = [
  () => `INSERT OR IGNORE INTO teams VALUES (${n()}, ${code()}, 'm${n()}', 0)`,
  () => `REPLACE INTO teams VALUES (${n()}, ${code()}, 'm${n()}', 0)`,
  () => `REPLACE INTO teams VALUES (9, 'z', ${pick(['NULL', `'m${n()}'`])}, 0)`,
  () => `UPDATE OR REPLACE teams SET mail = 'm${n()}' WHERE id = ${n()}`,
  () => `UPDATE OR IGNORE teams SET ${pick([`rowid = ${n() + 4}`, `code = ${code()}`])} WHERE id = ${n()}`,
  () => `DELETE FROM teams WHERE id = ${n()}`,
  () => `INSERT INTO people VALUES (${n()}, ${n()}, NULL) ON CONFLICT DO UPDATE SET team = excluded.team`,
  () => `UPDATE people SET boss = ${n()} WHERE id = ${n()}`,
  () => `DELETE FROM people WHERE id = ${n()}`,
  () => `DELETE FROM ${pick(['people', 'badges', 'seats', '"odd ""name"'])}`,
  () => `INSERT INTO badges VALUES (${code()}, ${pick([n(), `'${n()}'`, 'NULL'])})`,
  () => `UPDATE badges SET loose = ${n()}`,
  () => `INSERT INTO inbox VALUES (${n()})`,
  () => `REPLACE INTO seats VALUES ('c', 1, ${n()})`,
  () => `INSERT OR IGNORE INTO "odd ""name" VALUES (${code()}, ${n()})`,
  () => `SAVEPOINT s; DELETE FROM teams; ROLLBACK TO s; RELEASE s`,
];
const CHANGES = [
  () =>
    `${rebuilt()}; INSERT INTO fresh SELECT * FROM teams WHERE id <> ${n()}; DROP TABLE teams; ALTER TABLE fresh RENAME TO teams`,
  () =>
    `PRAGMA legacy_alter_table = ${pick(['ON', 'OFF'])}; ALTER TABLE teams RENAME TO former; DELETE FROM former WHERE id = ${n()}; ${pick(['ALTER TABLE former RENAME TO teams', 'SELECT 1'])}`,
  () => `ALTER TABLE people RENAME TO staff; UPDATE staff SET team = ${n()}`,
  () =>
    `ALTER TABLE people RENAME team TO crew; ALTER TABLE people ADD team INTEGER REFERENCES teams DEFAULT ${n()}`,
  () => `ALTER TABLE people DROP boss; ALTER TABLE people ADD boss INTEGER REFERENCES people DEFAULT ${n()}`,
  () => `ALTER TABLE inbox ADD team REFERENCES ${pick(['teams', 'gone', 'teams (note)'])}`,
  () => `DROP TABLE ${pick(['teams', 'people', 'badges', 'seats'])}`,
  () => `DROP INDEX ${pick(['by_code', 'by_team'])}`,
  () =>
    `UPDATE teams SET note = id; CREATE UNIQUE INDEX brief ON teams (note); REPLACE INTO teams VALUES (8, 'y', 'y', ${n()}); DROP INDEX brief`,
  () =>
    `CREATE TEMP TRIGGER quiet AFTER DELETE ON teams BEGIN SELECT RAISE(IGNORE); END; DELETE FROM teams WHERE id = ${n()}; DROP TRIGGER quiet`,
];

/** What SQLite's whole check says after the scripts, which are then undone. Undefined if they fail by themselves. */
function isSoundAfter(sql, scripts) {
  sql.begin();
  try {
    for (const script of scripts) sql.script(`${script}; PRAGMA legacy_alter_table = OFF`);
  } catch {
    sql.query('PRAGMA legacy_alter_table = OFF');
    sql.rollback();
    return undefined;
  }
  try {
    return sql.query('SELECT 1 FROM pragma_foreign_key_check').length === 0;
  } catch {
    return false;
  } finally {
    sql.rollback();
  }
}

const UNDO = 'The keys were found sound.';
function verdict(apply) {
  try {
    apply(() => {
      throw new Error(UNDO);
    });
  } catch (error) {
    return (
      error.message === UNDO ||
      (/foreign key is broken|cannot be verified/.test(error.message) ? false : error.message)
    );
  }
}

describe("the check of what was written agrees with SQLite's whole check", () => {
  const engine = scratchDatabase(files(TABLES));
  const { sql } = engine;
  const rounds = 250 * TIMES;

  it('for random migrations', () => {
    const seen = { true: 0, false: 0, undefined: 0 };
    for (let round = 0; round < rounds; round++) {
      const scripts = Array.from({ length: 1 + below(3) }, () => pick(below(3) === 0 ? CHANGES : WRITES)());
      const expected = sql.withoutForeignKeys(() => isSoundAfter(sql, scripts));
      seen[String(expected)]++;
      if (expected === undefined) continue;
      const found = verdict((undo) => applyMigrations(engine, files(TABLES, ...scripts), quiet, undo));
      expect(found, scripts.join(';\n')).toBe(expected);
    }
    expect(Math.min(seen.true, seen.false)).toBeGreaterThan(rounds / 5);
  });

  it('for random dumps as seeds, which cascade', () => {
    const seen = new Set();
    for (let round = 0; round < rounds / 4; round++) {
      const script = `PRAGMA defer_foreign_keys = ON; ${pick(WRITES)()}; ${pick(WRITES)()}`;
      const expected = isSoundAfter(sql, [script]);
      if (expected === undefined) continue;
      seen.add(expected);
      const seeds = (run) => [migrationFile('1.sql', script), { name: '2.ts', checksum: '', run }];
      const found = verdict((undo) => applySeeds(engine, seeds(undo), undefined, quiet));
      expect(String(found).includes(UNDO), script).toBe(expected);
      if (!expected) expect(found, script).toBe(false);
    }
    expect(seen).toEqual(new Set([true, false]));
  });
});

it('finds an orphan that a required backfill leaves in a table that no file names', () => {
  const engine = scratchDatabase(files(TABLES));
  const backfill = () => void engine.sql.query('UPDATE people SET team = 99');
  expect(() => applyMigrations(engine, files(TABLES, 'SELECT 1'), quiet, undefined, backfill)).toThrow(
    'foreign key is broken',
  );
});

describe('rows that a migration cannot have broken are not read', () => {
  it.each([
    'INSERT INTO people VALUES (7, 2, 1)',
    'UPDATE people SET team = 2 WHERE id = 1',
    'DELETE FROM people WHERE id = 3',
    "REPLACE INTO teams VALUES (5, 'e', 'm5', 'again')",
    'ALTER TABLE people RENAME TO staff; ALTER TABLE teams RENAME id TO number; INSERT INTO staff VALUES (7, 2, 1)',
    'CREATE INDEX by_boss ON people (boss)',
    'CREATE INDEX dropped_out ON people (boss)',
    'ALTER TABLE teams DROP note; DROP TABLE inbox',
    'ALTER TABLE people ADD second INTEGER REFERENCES teams',
  ])('%s', (script) => {
    const engine = scratchDatabase(files(TABLES));
    // Any check that reads this row reports it.
    engine.sql.withoutForeignKeys(() => engine.sql.query('INSERT INTO people VALUES (50, 99, 99)'));
    expect(applyMigrations(engine, files(TABLES, script), quiet)).toHaveLength(1);
    expect(engine.sql.query('SELECT name FROM sqlite_temp_schema')).toEqual([]);
  });
});
