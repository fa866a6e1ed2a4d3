import { connect } from 'cistern-db/client';
import { initArg, LocalHost, testPrincipal, upgradeArg } from 'cistern-db/testing';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { rehearseUpgrade } from '../../packages/migrate/src/rehearse/rehearse.ts';
import { describeRehearsal } from '../../packages/migrate/src/rehearse/report.ts';
import { schema } from '../fixtures/upgrades/schema.ts';
import { buildFixture } from '../support/build.ts';
import { folderWith } from '../support/folders.ts';
import { databaseIn } from '../support/stable-memory.ts';
import { AWKWARD_SCRIPT } from './awkward-script.ts';

const operator = testPrincipal('operator');
const retired = testPrincipal('retired');
const FIRST = { '1_dump.sql': AWKWARD_SCRIPT, '9_index.sql': 'CREATE INDEX by_author ON notes (author);\n' };
const SEEDS = { '1_author.ts': `export default (db) => { db.authors.insert({ name: 'seeded' }); }` };

const build = async (migrations, seeds = SEEDS) =>
  (await buildFixture('upgrades', { migrations, seeds })).wasm;

let first, second;
beforeAll(async () => {
  first = await build(FIRST);
  // It passes on an empty database, so only the canister's own rows can make it fail.
  const tidy = `DELETE FROM authors WHERE name = 'doomed';\n\nCREATE UNIQUE INDEX one_name ON authors (name);
    DELETE FROM _acl WHERE principal = x'${retired.toHex()}';`;
  second = await build(
    { ...FIRST, '1_dump.sql': AWKWARD_SCRIPT.slice(1).replaceAll('\r', ''), '10_tidy.sql': tidy },
    { ...SEEDS, '2_note.sql': `INSERT INTO notes VALUES (500, 'seeded', 7)` },
  );
});

function installed(wasm) {
  const host = new LocalHost();
  const canister = host.install(wasm, { arg: initArg([operator]) });
  const db = connect(schema, canister.transport(operator));
  const contents = async () => [
    await db.authors.select(),
    await db.notes.select(),
    await db.migrationStatus(),
  ];
  const refuses = async (next, message) => {
    const before = await contents();
    expect(() => canister.upgrade(next, { arg: upgradeArg() })).toThrow(message);
    expect(canister.logs.at(-1).message).toMatch(message);
    expect(await contents()).toEqual(before);
    expect(await db.notes.update({ where: { id: 1 }, set: { body: 'still in service' } })).toBe(1);
  };
  return { host, canister, db, refuses };
}

describe('a canister', () => {
  it('installs from an awkward script, and runs each file once', async () => {
    const { host, canister, db } = installed(first);
    const installedAt = host.time;
    await expect(db.notes.insert({ body: '', author: 99 })).rejects.toMatchObject({
      code: 'BROKEN_REFERENCE',
    });
    host.advanceTime(60_000);
    canister.upgrade(second, { arg: upgradeArg() });

    expect(await db.authors.select()).toEqual([
      { id: 7, name: "O'Neil" },
      { id: 42, name: 'seeded' },
    ]);
    expect(await db.sql.query`SELECT line FROM audit`).toEqual([{ line: 'COMMIT; 42' }]);
    const { migrations, seeds } = await db.migrationStatus();
    expect([...migrations, ...seeds].map(({ name, appliedAt }) => [name, appliedAt - installedAt])).toEqual([
      ['1_dump.sql', 0],
      ['9_index.sql', 0],
      ['10_tidy.sql', 60_000],
      ['1_author.ts', 0],
      ['2_note.sql', 60_000],
    ]);
  });

  it('honours at once a right that a migration takes away', async () => {
    const { canister, db } = installed(first);
    await db.acl.add(retired);
    canister.upgrade(second, { arg: upgradeArg() });
    await expect(connect(schema, canister.transport(retired)).authors.select()).rejects.toMatchObject({
      code: 'ACCESS_DENIED',
    });
  });

  it('goes on serving its old data after a failed statement, a broken foreign key and a failed seed', async () => {
    const { canister, db, refuses } = installed(first);
    await db.authors.insertMany([
      { id: 100, name: 'seeded' },
      { id: 101, name: 'doomed' },
    ]);
    await db.notes.insert({ id: 500, body: 'in the way', author: 101 });

    await refuses(second, /Migration 10_tidy.sql failed at line 3: UNIQUE constraint failed: authors.name/);
    await db.authors.delete({ where: { id: 100 } });
    await refuses(second, /broken after 10_tidy.sql: the row with rowid 500 of notes/);
    await db.notes.update({ where: { id: 500 }, set: { author: 7 } });
    await refuses(second, /Seed 2_note.sql failed at line 1: UNIQUE/);
    await db.notes.delete({ where: { id: 500 } });

    canister.upgrade(second, { arg: upgradeArg() });
    await refuses(first, /10_tidy.sql has been applied, but is missing/);
  });

  it('adds tables and columns at a cost that does not grow with the rows that have foreign keys', async () => {
    const additions = `CREATE TABLE tags (note INTEGER REFERENCES notes ON DELETE CASCADE);
      CREATE TRIGGER untag AFTER UPDATE ON notes BEGIN DELETE FROM tags WHERE note = old.id; END;
      CREATE TABLE colours (name TEXT); ALTER TABLE colours ADD COLUMN hue INTEGER;`;
    const next = await build({ ...FIRST, '10_add.sql': additions });
    const costWith = async (rows) => {
      const { canister, db } = installed(first);
      await db.notes.insertMany(Array.from({ length: rows }, () => ({ body: '', author: 7 })));
      return canister.upgrade(next, { arg: upgradeArg() }).instructions;
    };
    // Verifying a row takes over 500 instructions.
    expect((await costWith(50_001)) - (await costWith(1))).toBeLessThan(50_000 * 50);
  });

  it('goes on serving its old data after an edited migration, and one out of order', async () => {
    const { refuses } = installed(first);
    await refuses(
      await build({ ...FIRST, '9_index.sql': '-- on second thoughts' }),
      /9_index.sql was edited/,
    );
    await refuses(
      await build({ ...FIRST, '2_late.sql': '' }),
      /2_late.sql is new, but sorts before 9_index.sql/,
    );
  });
});

describe('a rehearsal', () => {
  async function backupWith(names) {
    const { canister, db } = installed(first);
    await db.authors.insertMany(names.map((name) => ({ name })));
    return join(folderWith({ 'backup.sqlite': databaseIn(canister) }), 'backup.sqlite');
  }

  it('reports what the upgrade runs, costs and does to the rows of a backup', async () => {
    const backup = await backupWith(['doomed', 'doomed', 'kept']);
    const rehearsal = rehearseUpgrade({ wasm: second, schema, previousWasm: first, backup });
    expect(rehearsal).toMatchObject({
      applied: ['10_tidy.sql', 'seed 2_note.sql'],
      differences: [],
      interfaceBreaks: [],
    });
    expect(describeRehearsal(rehearsal)).toMatch(
      /takes [\d,]{11,} instructions, [\d.]+% of the IC's limit of 300,000,000,000[^]*authors: 5 -> 3 rows/,
    );
  });

  it('finds the failure that the rows of a backup would cause', async () => {
    const backup = await backupWith(['twin', 'twin']);
    expect(() => rehearseUpgrade({ wasm: second, schema, backup })).toThrow(
      /would be refused: .*10_tidy.sql failed at line 3/,
    );
  });

  it('refuses a file that is no database', () => {
    const backup = join(folderWith({ 'rows.csv': 'id,name\n'.repeat(600) }), 'rows.csv');
    expect(() => rehearseUpgrade({ wasm: second, schema, backup })).toThrow(
      /rows.csv cannot be used as a backup/,
    );
  });
});
