import { readFileSync, writeFileSync } from 'node:fs';
import { connect } from 'cistern-db/client';
import { testPrincipal, upgradeArg } from 'cistern-db/testing';
import { beforeAll, describe, expect, test } from 'vitest';
import { scratchDatabase } from '../../packages/migrate/src/catalog/scratch.ts';
import { migrationFile } from '../../packages/migrate/src/files.ts';
import { sqliteFileOf } from '../../packages/node-engine/src/sqlite-file.ts';
import { backUp } from '../../packages/transfer/src/backup.ts';
import { restore } from '../../packages/transfer/src/restore.ts';
import { schema } from '../fixtures/data/schema.ts';
import { blob, edited, operatorCall, restoreBytes, sha256 } from '../support/backup-files.ts';
import { databaseIn, layoutOf, plainRows } from '../support/stable-memory.ts';
import { alice, cutAfter, enterProject, fillFiles, migrationTexts, quietly, startData } from './support.ts';

enterProject();
const operator = testPrincipal('operator');
let wasm, host, canister, db, as, connection, small;

const call = (method, request) => operatorCall(canister.transport(alice), method, request);
const restoreFile = (bytes, { through = connection(), ...options } = {}) => {
  writeFileSync('upload.sqlite', bytes);
  return quietly(() => restore(through, 'upload.sqlite', { yes: true, ...options }));
};

/** Straight to the canister, past the command's own checks. */
const commitFile = (bytes, { sender = operator, ...options } = {}) =>
  restoreBytes(canister.transport(sender), bytes, options);

beforeAll(async () => {
  ({ wasm, host, canister, db, as, connection } = await startData());
  await db.people.insert({ full_name: 'Ada Lovelace', email: 'ada@example.com' });
  small = databaseIn(canister);
  await db.acl.grant(operator, ['operate']);
});

describe('restore', () => {
  test('changes nothing when interrupted, and goes on where it stopped', async () => {
    await fillFiles(db, 'aa', 6);
    const large = databaseIn(canister);
    await db.files.delete({ all: true });
    const before = sha256(databaseIn(canister));
    const through = connection({ before: cutAfter('restore_write', 1) });
    await expect(restoreFile(large, { through })).rejects.toThrow('The data has not changed');
    expect(sha256(databaseIn(canister))).toEqual(before);

    // Each first answer is lost, so every call arrives twice.
    const calls = [];
    const loseFirst = (method, reply) => {
      if (calls.push(method) % 2 === 1) throw new Error('connection reset');
      return reply;
    };
    await restoreFile(large, { through: connection({ after: loseFirst }) });
    expect(calls.filter((_, index) => index % 2)).toEqual([
      'schema_sql',
      'restore_begin',
      'restore_write',
      'restore_commit',
    ]);
    expect(await db.files.count()).toBe(6);
    expect(layoutOf(canister).regions.staging.size).toBe(0);
  });

  test("keeps the canister's access list and log, and ends its transactions", async () => {
    const [list, log] = [await db.acl.list(), await db.acl.log()];
    const open = await db.begin();
    await open.people.insert({ full_name: 'Uncommitted' });
    await commitFile(
      edited(
        small,
        "UPDATE _acl SET principal = x'01'; UPDATE sqlite_sequence SET seq = 9223372036854775807 WHERE name = '_acl_log'",
      ),
    );
    await expect(open.commit()).rejects.toThrow();
    expect(await db.people.select({ search: 'ada', columns: ['id'] })).toEqual([{ id: 2 }]);
    canister.upgrade(wasm, { arg: upgradeArg() });
    expect([await db.acl.list(), await db.acl.log()]).toEqual([list, log]);
    await db.acl.grant(testPrincipal('reader'), ['read']);
    expect(await db.people.count()).toBe(2);
  });

  test('leaves a cold query as cheap as an upgrade does', async () => {
    const cost = async () => {
      let instructions;
      const query = async (method, arg) => {
        const result = canister.query(method, arg, { sender: alice });
        instructions = result.instructions;
        return result.reply;
      };
      await connect(schema, { ...canister.transport(alice), query }).people.get(1);
      return instructions;
    };
    const before = await cost();
    await commitFile(small);
    expect(await cost()).toBeLessThan(before * 1.1);
  });

  test("keeps the idempotency keys that go with the file's rows", async () => {
    const insert = (key) =>
      db.batch((batch) => [batch.people.insert({ full_name: key })], { idempotencyKey: key });
    await insert('before');
    const file = databaseIn(canister);
    await insert('after');
    await commitFile(file);
    for (const key of ['before', 'after']) {
      await insert(key);
      expect(await db.people.count({ where: { full_name: key } })).toBe(1);
    }
  });

  test('runs the migrations and seeds that the backup has not had', async () => {
    const old = scratchDatabase([migrationFile('001_schema.sql', migrationTexts()['001_schema.sql'])]);
    old.sql.script("INSERT INTO people (full_name, email) VALUES ('Old', 'OLD@EXAMPLE.COM')");
    expect(await restoreFile(sqliteFileOf(old))).toEqual({
      migrations: ['002_lower_case.sql'],
      seeds: ['001_founder.ts'],
    });
    expect(await db.people.select({ columns: ['full_name', 'email'] })).toEqual([
      { full_name: 'Old', email: 'old@example.com' },
      { full_name: 'Seeded', email: null },
    ]);
  });

  const PLAIN = `CREATE TABLE People (id INTEGER PRIMARY KEY AUTOINCREMENT, Full_Name, born);
    CREATE TABLE files (id, bytes); CREATE TABLE samples (id, ratio, signed);
    INSERT INTO people VALUES (7, 'Grace' || char(0) || ' Hopper', '1906-12-09'), (9, 'Gone', NULL); DELETE FROM people WHERE id = 9;
    INSERT INTO samples VALUES (4, 0.1 + 0.2, 9007199254740993);`;

  test('takes the rows of an ordinary SQLite file, and runs no seed on them', async () => {
    const history = await db.migrationStatus();
    expect(await restoreFile(edited(undefined, PLAIN))).toEqual({ migrations: [], seeds: [] });
    expect(await db.people.select({ search: 'grace' })).toMatchObject([
      { id: 7, full_name: 'Grace\0 Hopper', born: '1906-12-09' },
    ]);
    expect(await db.samples.select()).toMatchObject([
      { half: 2, ratio: 0.1 + 0.2, signed: 9007199254740993n },
    ]);
    expect((await db.people.insert({ full_name: 'Next' })).id).toBe(10);
    expect(await db.migrationStatus()).toEqual(history);
  });

  test("gives another file's values their stored forms, so that filters find them", async () => {
    const token = '0a0b0c0d-0000-0000-0000-00000000ffff';
    const file = edited(
      undefined,
      `CREATE TABLE people (id, full_name); CREATE TABLE files (id, bytes);
      CREATE TABLE samples (id, instant, day, token, flag, price);
      INSERT INTO samples VALUES (1, '2026-01-02 03:04:05.120000', '2026-01-02 00:00:00', '${token.toUpperCase()}', 't', 1.5),
        (2, '2026-01-02T04:04:05.12+01:00', '2026-01-02', '${token.replaceAll('-', '')}', 'TRUE', '1.50');`,
    );
    const where = {
      instant: new Date('2026-01-02T03:04:05.120Z'),
      day: '2026-01-02',
      token,
      flag: true,
      price: '1.5',
    };
    // The operator has no right over the tables, so the canister describes none to it.
    for (const sender of [alice, operator]) {
      await restoreFile(file, { through: connection({ sender }) });
      expect(await db.samples.count({ where })).toBe(2);
    }
  });

  test('refuses a bad file, and leaves the data and open transactions as they were', async () => {
    const before = sha256(databaseIn(canister));
    const open = await db.begin();
    await open.people.insert({ full_name: 'Patient' });
    const root = (name) => `(SELECT rootpage FROM sqlite_schema WHERE name = '${name}')`;
    const [[peoplePage]] = plainRows(small, `SELECT ${root('people')}`);
    const pageBytes = plainRows(small, 'PRAGMA page_size')[0][0];
    const damaged = small.slice().fill(0x5a, (peoplePage - 1) * pageBytes, peoplePage * pageBytes);

    for (const [file, reason, options] of [
      [small, 'does not have the SHA-256', { digest: new Uint8Array(32) }],
      [new Uint8Array(4096), 'is not an SQLite database'],
      [small.subarray(0, 1000), 'No SQLite file has 1000 bytes'],
      [small.subarray(0, -pageBytes), /cut short|malformed/],
      [edited(undefined, "PRAGMA encoding = 'UTF-16'; CREATE TABLE t (a)"), 'UTF-16'],
      [damaged, 'is damaged'],
      [small.slice().fill(0x5a, 100, pageBytes), 'malformed'],
      [damaged, 'needs the right to manage', { skip_scans: true }],
      [edited(small, "INSERT INTO files VALUES (1, 99, x'')"), 'A foreign key is broken'],
      [edited(small, "UPDATE _migrations SET checksum = ''"), 'was edited'],
      [
        edited(small, "INSERT INTO _migrations VALUES (3, '003_later.sql', '', '2026-01-01')"),
        'missing from this build',
      ],
      [edited(small, 'ALTER TABLE files ADD COLUMN extra'), 'declares the table files otherwise'],
      [edited(small, 'DROP INDEX people_born'), 'lacks the index people_born'],
      [
        edited(
          small,
          "CREATE TRIGGER t AFTER INSERT ON files BEGIN INSERT INTO _acl VALUES (new.bytes, 'manage'); END",
        ),
        'has the trigger t',
      ],
      [edited(small, 'CREATE TABLE pin (a, b, FOREIGN KEY (a, b) REFERENCES _acl)'), 'has the table pin'],
      [
        edited(
          small,
          `PRAGMA writable_schema = ON; UPDATE sqlite_schema SET rootpage = ${root('_acl_log')} WHERE name = 'files'`,
        ),
        /damaged|malformed/,
      ],
    ]) {
      await expect(commitFile(file, options), String(reason)).rejects.toThrow(reason);
    }
    for (const [file, reason] of [
      [damaged, 'is damaged, and was not uploaded'],
      [
        edited(small, 'DROP INDEX people_born'),
        /has not changed. The file lacks the index people_born. To take only its rows, pass --copy-rows.$/,
      ],
      [
        edited(undefined, `${PLAIN} UPDATE people SET born = 'last week'`),
        /people.born does not fit its field: .* such as 'last week'/,
      ],
      [
        edited(undefined, `${PLAIN} UPDATE people SET born = 1767312000000`),
        "Give the field storage: 'milliseconds'",
      ],
      [edited(undefined, "PRAGMA encoding = 'UTF-16'; CREATE TABLE t (a)"), '.dump | sqlite3 new.sqlite'],
      [edited(undefined, `${PLAIN} UPDATE people SET full_name = NULL`), 'NOT NULL'],
      [
        edited(
          undefined,
          `${PLAIN} ALTER TABLE samples ADD state; INSERT INTO samples (id, state) VALUES (77, 'used')`,
        ),
        "samples.state does not fit its field: it holds 'used'",
      ],
      [edited(undefined, `${PLAIN} ALTER TABLE files ADD COLUMN size`), 'a column files.size'],
      [edited(undefined, `${PLAIN} CREATE TABLE pets (a)`), 'a table pets'],
      [edited(undefined, `${PLAIN} DROP TABLE files`), 'no table files'],
    ]) {
      await expect(restoreFile(file), String(reason)).rejects.toThrow(reason);
    }
    expect(sha256(databaseIn(canister))).toEqual(before);
    await open.commit();
    expect(await db.people.count({ where: { full_name: 'Patient' } })).toBe(1);
  });

  test('takes the rows of a backup whose structure has strayed, when asked to', async () => {
    await restoreFile(edited(small, 'DROP INDEX people_born'), { copyRows: true });
    expect(await db.people.count()).toBe(2);
  });

  test('rebuilds a search index that is out of step, which stops no backup', async () => {
    const stray = `DELETE FROM people_search WHERE docid = 2;
      INSERT INTO people_search (docid, full_name) VALUES (2, 'Stray')`;
    await commitFile(edited(small, stray), { sender: alice, skip_scans: true });
    const found = async () => [
      await db.people.exists({ search: 'ada' }),
      await db.people.exists({ search: 'stray' }),
    ];
    expect(await found()).toEqual([false, true]);
    await backUp(connection(), 'stale.sqlite', false);
    await restoreFile(readFileSync('stale.sqlite'));
    expect(await found()).toEqual([true, false]);
  });

  test('takes a backup with a value that its enum lacks, which the next upgrade then finds', async () => {
    await commitFile(edited(small, `INSERT INTO samples (id, state) VALUES (77, 'used')`));
    expect(() => canister.upgrade(wasm, { arg: upgradeArg() })).toThrow(/samples.state holds 'used'/);
    await commitFile(small);
  });

  test('gives an operator no right by a trigger on the access list', async () => {
    const id = Buffer.from(operator.toUint8Array()).toString('hex');
    const trigger = (table) =>
      `CREATE TRIGGER on${table} AFTER INSERT ON ${table} BEGIN INSERT OR IGNORE INTO _acl VALUES (x'${id}', 'manage'); END;`;
    await commitFile(
      edited(small, ['_acl', '_acl_log', '_commits', '_idempotency', '_seeds'].map(trigger).join('')),
    );
    expect(plainRows(databaseIn(canister), "SELECT name FROM sqlite_schema WHERE name GLOB 'on_*'")).toEqual(
      [],
    );
    expect(plainRows(databaseIn(canister), `SELECT permission FROM _acl WHERE principal = x'${id}'`)).toEqual(
      [['operate']],
    );
    expect((await as(operator).myPermissions()).grants).toEqual(['operate']);
  });

  test('skips the scans, for a manager alone, if even a slice of them is too much, as on an older canister', async () => {
    const limited = (sender) => {
      let commits = 0;
      const before = (method) => {
        if (method !== 'restore_commit' || commits++ > 1) return;
        throw Object.assign(new Error('Canister exceeded the limit of 40000000000 instructions'), {
          rejectCode: 5,
        });
      };
      return connection({ sender, before });
    };
    await db.people.delete({ all: true });
    await expect(restoreFile(small, { through: limited(operator) })).rejects.toMatchObject({
      code: 'ACCESS_DENIED',
    });
    await restoreFile(small, { through: limited(alice) });
    expect(await db.people.count()).toBe(2);
  });

  test('refuses chunks out of place, and drops an upload that is abandoned', async () => {
    const begin = () => call('restoreBegin', { size: BigInt(small.length), sha256: blob(sha256(small)) });
    const { id } = await begin();
    const write = (offset, end) =>
      call('restoreWrite', { id, offset: BigInt(offset), bytes: blob(small.subarray(offset, end)) });
    await expect(write(512, 1024)).rejects.toThrow('goes on at byte 0');
    await expect(write(0, 100)).rejects.toThrow('multiples of 512');
    await write(0, 1024);
    expect(await write(512, 2048)).toEqual({ id, received: 2048n });
    await expect(call('restoreCommit', { id, skip_scans: false })).rejects.toThrow('Only 2048');
    host.advanceTime(25 * 3_600_000);
    host.tick();
    expect(layoutOf(canister).regions.staging.size).toBe(0);
    await expect(write(2048, 4096)).rejects.toMatchObject({ code: 'NOT_FOUND' });
  });
});
