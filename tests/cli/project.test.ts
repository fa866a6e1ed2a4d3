// One project from its first release to its second, through the commands. The tests build on each other, so that one
// build serves them all. The long tests go deeper into each step.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { IDL } from '@dfinity/candid';
import { connect, connectJobs } from 'cistern-db/client';
import { testPrincipal, upgradeArg } from 'cistern-db/testing';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { generateMigration } from '../../packages/migrate/src/generate.ts';
import { rehearseUpgrade } from '../../packages/migrate/src/rehearse/rehearse.ts';
import { describeRehearsal } from '../../packages/migrate/src/rehearse/report.ts';
import { MINUTE, overBudget } from '../budgets/support.ts';
import { cistern, enterProject, serve } from '../data/support.ts';
import { budgets, schema } from '../fixtures/bank/next-schema.ts';
import { schema as firstSchema } from '../fixtures/bank/schema.ts';
import { buildFixture, fixtureFolder } from '../support/build.ts';

const inBank = (file) => join(fixtureFolder('bank'), file);
const root = enterProject({ entry: inBank('next.ts'), schema: inBank('next-schema.ts') });

let first, next, server, host, canister, db, jobs;
beforeAll(async () => {
  let developer;
  first = (await buildFixture('bank')).wasm;
  ({ server, host, canister, developer } = await serve(root, first));
  db = connect(schema, canister.transport(developer));
  jobs = connectJobs(canister.transport(developer));
});
afterAll(() => server.close());

async function run(...args) {
  const { code, stdout, stderr } = await cistern(args);
  expect(code, stderr).toBe(0);
  return stdout + stderr;
}
const values = async () => (await db.items.select()).map(({ value }) => value);

describe('the first release', () => {
  test('import, sql and export move rows in and out', async () => {
    writeFileSync('items.csv', 'id,value\n1,10\n2,-20\n3,30\n');
    expect(await run('import', 'items', 'items.csv')).toContain('Imported 3 rows');
    expect(await run('sql', 'INSERT INTO accounts (balance) VALUES (?)', '100')).toContain('1 row changed');
    await run('export', 'items', 'items.json');
    expect(JSON.parse(readFileSync('items.json', 'utf8'))).toEqual(await db.items.select());
    expect(await values()).toEqual([10, -20, 30]);
  });

  test('acl grants a right, and status counts rows', async () => {
    const reader = testPrincipal('reader');
    await run('acl', 'grant', reader.toText(), 'read');
    expect(await connect(schema, canister.transport(reader)).items.count()).toBe(3);
    expect(await run('status')).toMatch(/items +3\n/);
  });

  test('restore brings back what backup saved', async () => {
    await run('backup', 'saved.sqlite');
    await db.items.delete({ all: true });
    await run('restore', 'saved.sqlite', '--yes');
    expect(await values()).toEqual([10, -20, 30]);
  });
});

describe('the next release', () => {
  test('gets its migration, and is built', async () => {
    mkdirSync('migrations');
    writeFileSync('migrations/001_schema.sql', generateMigration(firstSchema, []).sql);
    await run('migrate', 'generate', 'letters');
    await run('build');
    next = readFileSync('build/db.wasm.gz');
    expect(readFileSync('build/db.did', 'utf8')).toContain('insert_letters');
  });

  test('is rehearsed on the backup, which shows the row that its backfill fails at', () => {
    const rehearsal = rehearseUpgrade({ wasm: next, schema, previousWasm: first, backup: 'saved.sqlite' });
    expect(rehearsal).toMatchObject({ applied: ['002_letters.sql'], differences: [] });
    expect(describeRehearsal(rehearsal)).toContain('add_bonus finishes after 1 row\n');
    expect(describeRehearsal(rehearsal)).toContain('double_items fails after 1 row, at the row');
  });

  test('migrates at its upgrade, and its backfills handle each row once, across a trap and a retry', async () => {
    canister.upgrade(next, { arg: upgradeArg() });
    const states = async () => (await jobs.list()).map(({ state }) => state).slice(0, 2);
    for (let turn = 0; turn < 40 && (await states())[1] !== 'failed'; turn++) host.advanceTime(5000);
    expect(await run('jobs', 'list')).toMatch(/double_items +failed[^]*id = 2 .* trapped/);
    expect(await values()).toEqual([20, -20, 30]);

    await db.items.update({ where: { id: 2 }, set: { value: 20 } });
    await run('jobs', 'retry', 'double_items');
    host.advanceTime(5000);
    expect(await states()).toEqual(['finished', 'finished']);
    expect(await values()).toEqual([20, 40, 60]);
    expect(await db.accounts.select()).toEqual([{ id: 1, balance: 101 }]);
    expect(canister.logs.map(({ message }) => message)).toContain('Job add_bonus finished, after 1 row');
  });

  test('runs its recurring job on time', async () => {
    await db.tokens.insert({});
    host.advanceTime(30 * MINUTE);
    expect(await db.tokens.count()).toBe(1);
    host.advanceTime(30 * MINUTE);
    expect(await db.tokens.count()).toBe(0);
  });

  test('keeps a StableBTreeMap beside the database', async () => {
    const swap = (text) => {
      const { reply } = canister.update('swap', IDL.encode([IDL.Text], [text]));
      return IDL.decode([IDL.Text], new Uint8Array(reply))[0];
    };
    expect([swap('a'), swap('b')]).toEqual(['', 'a']);
    expect(await values()).toEqual([20, 40, 60]);
  });

  test('holds strangers to each shared budget, and still serves a caller with a grant', async () => {
    const write = (name, text = '') =>
      connect(schema, canister.transport(testPrincipal(name))).letters.insert({ text }, { returning: false });
    for (let call = 0; call < budgets.writesPerMinute; call++) await write('hasty');
    await overBudget(write('hasty'), 'writesPerMinute');
    await overBudget(write('wordy', 'x'.repeat(budgets.databaseBytes)), 'databaseBytes');

    const { cycles } = canister;
    canister.cycles = BigInt(budgets.reserveCycles) - 1n;
    await overBudget(write('late'), 'reserveCycles');
    canister.cycles = cycles;

    const flood = async () => {
      for (let call = 0; call < 200; call++) await write(`crowd ${call}`);
    };
    await overBudget(flood(), 'cyclesPerHour');
    expect(await db.letters.insert({ text: 'granted' })).toMatchObject({ text: 'granted' });
  });
});
