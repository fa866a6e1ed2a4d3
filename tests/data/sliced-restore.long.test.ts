import { writeFileSync } from 'node:fs';
import { testPrincipal } from 'cistern-db/testing';
import { beforeAll, describe, expect, test } from 'vitest';
import { SlicedScan } from '../../packages/database/src/restore/sliced-scan.ts';
import { scratchDatabase } from '../../packages/migrate/src/catalog/scratch.ts';
import { restore } from '../../packages/transfer/src/restore.ts';
import { edited, operatorCall, upload } from '../support/backup-files.ts';
import { TIMES } from '../support/longer-runs.ts';
import { databaseIn, plainRows } from '../support/stable-memory.ts';
import { upTo } from '../support/up-to.ts';
import { alice, enterProject, startData } from './support.ts';

enterProject();

describe('the sliced scan', () => {
  let file, engine;
  beforeAll(() => {
    engine = scratchDatabase([]);
    file = edited(
      undefined,
      `PRAGMA page_size = 512;
      CREATE TABLE a (id INTEGER PRIMARY KEY, word TEXT COLLATE NOCASE NOT NULL, n INT CHECK (a.n <> 5000), big BLOB, UNIQUE (word, n));
      CREATE INDEX a_odd ON a (n % 7 DESC, lower(word) COLLATE RTRIM) WHERE n > 10 OR big IS NULL;
      CREATE INDEX a_n ON a (n);
      CREATE TABLE b (k TEXT COLLATE NOCASE, j REAL, a_id INTEGER REFERENCES a, PRIMARY KEY (k, j DESC)) WITHOUT ROWID;
      CREATE INDEX b_a ON b (a_id);
      CREATE TABLE c (n INT, m ANY) STRICT; INSERT INTO c VALUES (1, '2');
      CREATE VIEW v AS SELECT 1; CREATE VIRTUAL TABLE f USING fts4; INSERT INTO f VALUES ('words');
      ${upTo(600)} INSERT INTO a SELECT (i - 300) * 1000000007, 'W' || (i % 50), nullif(i, 9), iif(i % 9 = 0, zeroblob(i * 17), NULL) FROM n;
      INSERT INTO b SELECT word || iif(n % 100 = 0, printf('%300s', ''), ''), id / 3.0, id FROM a WHERE n % 5 <> 1;
      DELETE FROM a WHERE n % 5 = 1; ANALYZE`,
    );
  });

  /** The fault that it finds, a step at a time or all at once. */
  function faultIn(bytes, isStepwise = false) {
    engine.storage.staging.clear();
    engine.storage.staging.write(0, bytes);
    try {
      const scan = new SlicedScan({ engine, schema: { tables: new Map() } } as never);
      while (!scan.isDone) scan.advance(() => !isStepwise);
      return undefined;
    } catch (error) {
      // A canister traps here, which puts its own file back.
      if (engine.storage.fileSize() >= bytes.length) engine.storage.staging.swap();
      return error.message;
    }
  }

  test('passes a sound file, and keeps temporary triggers', () => {
    engine.sql.script(
      'CREATE TABLE own (n); CREATE TEMP TRIGGER kept AFTER INSERT ON own BEGIN DELETE FROM own; END',
    );
    expect(faultIn(file, true)).toBeUndefined();
    engine.sql.query('INSERT INTO own VALUES (1)');
    expect(engine.sql.query('SELECT * FROM own')).toEqual([]);
  });

  const redefine = (name, from, to) =>
    `PRAGMA writable_schema = ON; UPDATE sqlite_schema SET sql = replace(sql, '${from}', '${to}') WHERE name = '${name}'`;
  test.each([
    [redefine('a', '5000', '598'), 'CHECK constraint failed in a'],
    [redefine('a', 'big BLOB', 'big BLOB NOT NULL'), 'NULL value in a.big'],
    [redefine('c', 'm ANY', 'm INT'), 'non-INT value in c.m'],
    [redefine('c', 'm ANY) STRICT', 'm INT)'), 'TEXT value in c.m'],
    [redefine('a_odd', '% 7', '% 8'), 'missing from index a_odd'],
    [redefine('a_odd', '> 10', '> 100'), 'entries in index a_odd'],
    [redefine('a_odd', 'CREATE INDEX', 'CREATE UNIQUE INDEX'), 'non-unique entry in index a_odd'],
    [redefine('b', 'j DESC', 'j'), /out of order|missing from/],
    ['DELETE FROM a WHERE n = 599', 'A foreign key is broken'],
    ["PRAGMA writable_schema = ON; DELETE FROM sqlite_schema WHERE name = 'a_n'", 'never used'],
    [
      "PRAGMA writable_schema = ON; UPDATE sqlite_schema SET rootpage = (SELECT rootpage FROM sqlite_schema WHERE name = 'a') WHERE name = 'c'",
      /used twice|malformed/,
    ],
  ])('refuses a file after %s', (script, fault) => {
    expect(faultIn(edited(file, script))).toMatch(fault);
  });

  test('refuses each file with a changed byte that SQLite refuses', () => {
    let state = 7;
    const below = (bound) => Math.floor(((state = (state * 48271) % 2147483647) / 2147483647) * bound);
    const rounds = 40 * TIMES;
    let refused = 0;
    for (let round = 0; round < rounds; round++) {
      const bytes = file.slice();
      let at;
      do at = 512 * (1 + below(bytes.length / 512 - 1)) + below(round % 2 ? 12 : 512);
      while (bytes[at] === 0 && below(20) > 0);
      bytes[at] ^= 1 << below(8);
      let verdict;
      try {
        verdict = plainRows(bytes, 'PRAGMA integrity_check(1)')[0][0];
      } catch (error) {
        verdict = error.message;
      }
      // Only the tables of this full-text index are checked, since it is not one of Cistern's.
      if (verdict === 'ok' || verdict.includes('FTS4')) continue;
      refused++;
      expect(faultIn(bytes), `byte ${at}: ${verdict}`).toBeDefined();
    }
    expect(refused).toBeGreaterThan(rounds / 4);
  });
});

describe('a restore in slices', () => {
  const operator = testPrincipal('operator');
  let canister, db, connection, backup;
  const call = (method, request, sender = operator) =>
    operatorCall(canister.transport(sender), method, request);
  const uploaded = (bytes) => upload(canister.transport(operator), bytes);
  const slice = async (id) =>
    (await call('restoreCommit', { id, skip_scans: false, slice: 30_000_000n })).scanning;
  const found = () => db.people.count({ search: 'person' });

  beforeAll(async () => {
    ({ canister, db, connection } = await startData());
    await db.acl.grant(operator, ['operate']);
    await db.sql.execute({
      text: `${upTo(3000)} INSERT INTO people (full_name, email) SELECT 'Person ' || i, printf('%90d', i) FROM n`,
    });
    backup = databaseIn(canister);
  });

  test('lets the database serve until the switch, and needs no right to manage', async () => {
    await db.people.delete({ all: true });
    const open = await db.begin();
    const id = await uploaded(edited(backup, "UPDATE people_search_content SET c0full_name = 'stray'"));
    const stages = [];
    for (let scanning; (scanning = await slice(id));) {
      stages.push(scanning.stage);
      expect(scanning.done).toBeLessThanOrEqual(scanning.total);
      await db.people.insert({ full_name: 'Meanwhile' });
      expect(await db.people.count({ search: 'meanwhile' })).toBe(stages.length);
    }
    expect([...new Set(stages)]).toEqual(['pages', 'rows', 'search indexes']);
    await expect(open.people.count()).rejects.toThrow();
    expect([await found(), await db.people.count()]).toEqual([3000, 3001]);
    expect(plainRows(databaseIn(canister), 'PRAGMA integrity_check')).toEqual([['ok']]);
    expect(await slice(id)).toBeUndefined();
  });

  test('never switches to a search index that is half rebuilt', async () => {
    const id = await uploaded(backup);
    while ((await slice(id)).stage !== 'search indexes');
    await call('restoreCommit', { id, skip_scans: true }, alice);
    expect(await found()).toBe(3000);
  });

  test.each([
    ["INSERT INTO files VALUES (1, 99999, x'')", 'A foreign key is broken'],
    ["DROP TABLE _migrations; UPDATE people SET born = 'soon' WHERE id = 2999", 'people.born does not fit'],
    ['DROP INDEX people_born', 'lacks the index'],
  ])('refuses a file after %s', async (script, reason) => {
    const before = Buffer.from(databaseIn(canister));
    const id = await uploaded(edited(backup, script));
    await expect(async () => {
      while (await slice(id));
    }).rejects.toThrow(reason);
    expect(before.equals(databaseIn(canister))).toBe(true);
  });

  test('is what the command turns to, with progress, when one call is not enough', async () => {
    await db.people.delete({ all: true });
    let commits = 0;
    const before = (method) => {
      if (method === 'restore_commit' && commits++ === 0)
        throw Object.assign(new Error('Canister exceeded the limit of 40000000000 instructions'), {
          rejectCode: 5,
        });
    };
    const lines = [];
    const dialog = { note: (line) => lines.push(line), progress: () => (line) => lines.push(line) };
    writeFileSync('large.sqlite', backup);
    await restore({ ...connection({ sender: operator, before }), dialog }, 'large.sqlite', { yes: true });
    expect(lines.at(-1)).toMatch(/^Scanning search indexes: (.+) of \1$/);
    expect(await found()).toBe(3000);
  });
});
