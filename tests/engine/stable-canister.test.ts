import { IDL } from '@dfinity/candid';
import { initArg, LocalHost, testPrincipal } from 'cistern-db/testing';
import { describe, expect, test } from 'vitest';
import { faultsOf } from '../../packages/testing/src/faults.ts';
import { buildExample, buildFixture } from '../support/build.ts';
import { databaseIn, layoutOf, plainRows, regionIn } from '../support/stable-memory.ts';
import { MIB, sameBytes, series } from './support.ts';

const { wasm } = await buildFixture('storage', { migrations: {} });
const host = new LocalHost({ pageCharges: false });

function install() {
  const canister = host.install(wasm);
  const send =
    (kind, method) =>
    (...calls) => {
      const { reply } = canister[kind](method, IDL.encode([IDL.Text], [JSON.stringify(calls)]));
      return JSON.parse(IDL.decode([IDL.Text], reply)[0]);
    };
  return { canister, write: send('update', 'write'), read: send('query', 'read') };
}

test("the database and the application's stable map grow side by side, and outlast an upgrade", () => {
  const { canister, write, read } = install();
  write(['sql.script', 'CREATE TABLE t (a)']);
  write(...Array.from({ length: 10 }, (_, n) => ['staging.write', n * MIB, MIB]), ['staging.clear']);
  const dirtied = layoutOf(canister).freeExtents;
  const note = (n) => String(n).repeat(1000);
  for (let n = 0; n < 3; n++)
    write(['notes.insert', n, note(n)], ['sql.query', 'INSERT INTO t VALUES (zeroblob(900000))']);
  canister.upgrade(wasm);

  const { results } = read(['notes.values'], ['sql.query', 'SELECT count(*) FROM t'], ['storage.bootCount']);
  expect(results).toEqual([[0, 1, 2].map(note), [[3]], 2]);
  expect(plainRows(databaseIn(canister), 'SELECT sum(length(a)) FROM t')).toEqual([[2_700_000]]);
  const application = Buffer.from(regionIn(canister, 'application'));
  expect(application.toString('latin1', 0, 3)).toBe('MGR');
  // The map's memory is made of extents that the staged file had filled.
  expect(layoutOf(canister).regions.application.extents.some((extent) => dirtied.includes(extent))).toBe(
    true,
  );
  expect(application.subarray(-7 * MIB).every((byte) => byte === 0)).toBe(true);
});

test('an empty database takes under 30 MiB, and gives Azle no stable memory that the application does not use', async () => {
  const canister = host.install((await buildExample()).wasm, { arg: initArg([testPrincipal('alice')]) });
  expect(layoutOf(canister).regions.application.extents).toEqual([]);
  expect(canister.heapBytes + canister.stableBytes).toBeLessThan(30 * MIB);
});

test("an upgrade over a plain Azle canister's memory is refused", async () => {
  const plain = await buildFixture('storage', { entry: 'plain.ts', migrations: {} });
  const canister = host.install(plain.wasm);
  const before = canister.readStable();
  expect(() => canister.upgrade(wasm)).toThrow(/built without Cistern/);
  expect(sameBytes(canister.readStable(), before)).toBe(true);
});

describe('in a canister', () => {
  const { canister, write, read } = install();
  write(['sql.script', 'CREATE TABLE t (id INTEGER PRIMARY KEY, name UNIQUE, pad)']);
  const insert = (name) => ['sql.query', 'INSERT INTO t (name, pad) VALUES (?, zeroblob(500))', [name]];

  test("time is the IC's, and a query can sort 5 MB of rows", () => {
    const sorted = `SELECT count(*) FROM (SELECT * FROM (${series(5000, 'n, randomblob(1000) AS b')}) ORDER BY b LIMIT -1 OFFSET 1)`;
    const { results } = read(['sql.query', 'SELECT datetime()'], ['sql.query', sorted]);
    expect(results).toEqual([[['2026-01-01 00:00:00']], [[4999]]]);
  });

  test('refused growth fails the write alone', () => {
    faultsOf(canister).maxStablePages = canister.stableBytes / 65536;
    expect(() => write(['sql.query', 'INSERT INTO t (pad) VALUES (zeroblob(2000000))'])).toThrow(
      /cannot grow/,
    );
    write(insert('small'));
    faultsOf(canister).maxStablePages = Infinity;
  });

  test("a branch's 1,000th operation costs what its 10th does", () => {
    const [branch] = write(['storage.openBranch']).results;
    const operation = (n) => [
      ['storage.enter', branch, true],
      ['sql.begin'],
      insert(`name ${n}`),
      ['sql.commit'],
      ['storage.leave'],
    ];
    // Ten together, so that a page split does not decide it, and with the cache lost to another caller each time.
    const tenFrom = (first) =>
      Array.from({ length: 10 }, (_, n) => [
        ...operation(first + n),
        ['sql.query', 'SELECT max(id) FROM t'],
      ]).flat();
    const costs = Array.from({ length: 100 }, (_, tens) => write(...tenFrom(10 * tens)).instructions);
    expect(costs[99] / costs[1]).toBeLessThan(1.3);
    write(['storage.publish', branch], ['storage.closeBranch', branch]);
    expect(plainRows(databaseIn(canister), "SELECT count(*) FROM t WHERE name LIKE 'name %'")).toEqual([
      [1000],
    ]);
  });
});
