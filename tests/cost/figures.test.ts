import { initArg, LocalHost, upgradeArg } from 'cistern-db/testing';
import { readFileSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { regressions } from '../../bench/regressions.ts';
import { schema } from '../fixtures/bank/schema.ts';
import { alice } from '../support/bank.ts';
import { buildFixture } from '../support/build.ts';
import { ok, wireCalls, wireQuery } from '../support/wire-calls.ts';

const ROWS = 1000;
let wire, insertCost;

beforeAll(async () => {
  const { wasm } = await buildFixture('bank');
  const canister = new LocalHost().install(wasm, { arg: initArg([alice]) });
  wire = wireCalls(canister, schema, alice);
  ok(wire.insert_accounts({ id: [], balance: 0 }, []));
  const rows = Array.from({ length: ROWS }, (_, n) => ({
    id: [],
    account_id: 1,
    reference: [{ Value: `entry ${n}` }],
    receipt: [],
  }));
  expect(ok(wire.insert_many_entries(rows, [], [])).count).toBe(BigInt(ROWS));
  insertCost = wire.last.instructions;
  canister.upgrade(wasm, { arg: upgradeArg() });
});

test('a bulk-inserted row without validators costs under 40,000 instructions', () => {
  expect(insertCost / ROWS).toBeLessThan(40_000);
});

test('a select by key, straight after an upgrade, costs under 400,000 instructions', () => {
  const rows = ok(wire.select_entries(wireQuery({ filter: { Eq: ['id', { Uint32: 500 }] } }), []));
  expect(rows).toMatchObject([{ id: [500], reference: [{ Value: 'entry 499' }] }]);
  expect(wire.last.instructions).toBeLessThan(400_000);
});

test('the checks of table classes run in the build, and are not in the module', async () => {
  const mistake = 'rowsPerOwner must be a whole number';
  const checks = new URL('../../packages/schema/src/decorators/checks/database-options.ts', import.meta.url);
  expect(readFileSync(checks, 'utf8')).toContain(mistake);
  expect(Buffer.from((await buildFixture('bank')).wasm).includes(mistake)).toBe(false);
});

test('the regression check fails past 5%, and when a figure comes or goes', () => {
  expect(regressions({ a: 1000, b: 1000 }, { a: 1050, b: 10 })).toEqual([]);
  expect(regressions({ a: 1000, b: 1000 }, { a: 1051, c: 1 })).toEqual([
    'a rose by 5.1%, from 1000 to 1051.',
    'b is no longer measured.',
    'c is not in the baseline.',
  ]);
});
