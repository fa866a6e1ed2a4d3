import { Principal } from 'cistern-db';
import { connect } from 'cistern-db/client';
import { initArg, LocalHost, testPrincipal, upgradeArg } from 'cistern-db/testing';
import { beforeAll, expect, test } from 'vitest';
import { generateMigration } from '../../packages/migrate/src/generate.ts';
import { schema } from '../fixtures/bank/schema.ts';
import { alice, bob, startBank } from '../support/bank.ts';
import { buildFixture } from '../support/build.ts';
import { fails } from '../support/failures.ts';

const [carol, controller] = ['carol', 'controller'].map(testPrincipal);
const sorted = (principals) => principals.map(String).sort();
let bank, acl;

beforeAll(async () => {
  bank = await startBank();
  ({ acl } = bank.db);
});

test('acl_add_principal and acl_remove_principal give and take full rights', async () => {
  await acl.add(carol);
  expect(sorted(await acl.allowed())).toEqual(sorted([alice, bob, carol]));
  await bank.as(carol).items.insert({ id: 1, value: 1 });
  await acl.remove(carol);
  await fails(bank.as(carol).items.select(), 'ACCESS_DENIED');
});

test('a grant reaches its right and its table, and no other', async () => {
  const grants = [{ table: 'items', right: 'read' }];
  await acl.grant(carol, grants);
  const db = bank.as(carol);
  expect(await db.items.count()).toBe(1);
  await fails(db.items.delete({ all: true }), 'ACCESS_DENIED');
  // The same request was planned for full rights at init.
  await fails(db.accounts.select(), 'ACCESS_DENIED');
  expect(await db.myPermissions()).toEqual({
    grants,
    tables: [
      { table: 'items', allRows: ['read'], ownRows: [] },
      { table: 'tokens', allRows: ['read', 'insert'], ownRows: [] },
    ],
  });
  expect((await db.describe()).map((table) => table.name)).toEqual(['items', 'tokens']);
  expect(await acl.list()).toContainEqual({ principal: carol, grants });
  expect(sorted(await acl.allowed())).toEqual(sorted([alice, bob]));
  await fails(acl.grant(carol, [{ table: 'nothing', right: 'read' }]), 'UNKNOWN_TABLE');
  await acl.revoke(carol, grants);
  await fails(db.items.count(), 'ACCESS_DENIED');
});

test('the anonymous principal gets no rights, and no transaction', async () => {
  await fails(acl.add(Principal.anonymous()), 'ACCESS_DENIED');
  await fails(acl.grant(Principal.anonymous(), ['read']), 'ACCESS_DENIED');
  await fails(bank.as(undefined).begin(), 'ACCESS_DENIED');
  await fails(bank.as(undefined).tokens.select(), 'ACCESS_DENIED');
});

test('changes are logged with who and when, and last across an upgrade', async () => {
  const before = await acl.log();
  bank.host.advanceTime(5000);
  await bank.as(bob).acl.grant(carol, ['operate']);
  bank.canister.upgrade(bank.wasm, { arg: upgradeArg() });
  const [change, ...rest] = await acl.log({ after: before.at(-1).id });
  expect([change, rest]).toMatchObject([
    { changedBy: bob, subject: carol, granted: true, grant: 'operate' },
    [],
  ]);
  expect(change.time - before.at(-1).time).toBe(5000);
  expect(before[0].changedBy).toEqual(controller);
  expect((await bank.as(carol).myPermissions()).grants).toEqual(['operate']);
});

test('the last manager stays, and a controller can restore access by an upgrade', async () => {
  await acl.remove(bob);
  await fails(acl.remove(alice), 'CONSTRAINT_FAILED');
  await fails(acl.revoke(alice, ['manage']), 'CONSTRAINT_FAILED');
  bank.canister.upgrade(bank.wasm);
  expect(await acl.allowed()).toEqual([alice]);
  bank.canister.upgrade(bank.wasm, { arg: initArg([carol]) });
  expect(sorted(await bank.as(carol).acl.allowed())).toEqual(sorted([alice, carol]));
});

test('an install needs Init and a manager: with an empty list, the installer', async () => {
  const host = new LocalHost();
  const install = (options) => host.install(bank.wasm, options);
  expect(await connect(schema, install({ arg: initArg() }).transport(controller)).acl.allowed()).toEqual([
    controller,
  ]);
  expect(() => install({ arg: upgradeArg() })).toThrow(/Install with the Init argument/);
  expect(() => install({ arg: initArg([Principal.anonymous()]) })).toThrow(/anonymous principal cannot/);
  expect(() => install({ arg: initArg(), sender: Principal.anonymous() })).toThrow(/Nobody could manage/);
});

test('a grant follows a renamed table, not its name, and ends with its class', async () => {
  const migrations = {
    '001_schema.sql': generateMigration(schema, []).sql,
    '002_archive.sql': 'ALTER TABLE items RENAME TO archive; CREATE TABLE items (id INTEGER PRIMARY KEY);',
  };
  const { wasm } = await buildFixture('bank', { entry: 'renamed.ts', migrations });
  const { canister, db, as } = await startBank();
  const on = (right, ...tables) => tables.map((table) => ({ table, right }));
  const grantsAfterUpgrade = async () => {
    canister.upgrade(wasm, { arg: upgradeArg() });
    return (await as(carol).myPermissions()).grants;
  };
  await db.acl.grant(carol, on('read', 'items', 'accounts', 'tokens'));
  expect(await grantsAfterUpgrade()).toEqual(on('read', 'archive', 'tokens'));
  await db.acl.grant(carol, on('update', 'items'));
  expect(await grantsAfterUpgrade()).toEqual([...on('read', 'archive', 'tokens'), ...on('update', 'items')]);
});

test('a grant ends with a table that is dropped and made again, but outlasts a rebuild', async () => {
  const first = generateMigration(schema, []).sql;
  const create = (table) => new RegExp(`CREATE TABLE "?${table}"? [^;]*;`).exec(first)[0];
  const migrations = {
    '001_schema.sql': first,
    '002_drop.sql': 'DROP TABLE items;',
    '003_again.sql': `${create('items')} CREATE TEMP TABLE copy AS SELECT * FROM tokens; DROP TABLE tokens;
      ${create('tokens')} INSERT INTO tokens SELECT * FROM copy;`,
  };
  const { wasm } = await buildFixture('bank', { migrations });
  const { canister, db, as } = await startBank();
  const reads = (...tables) => tables.map((table) => ({ table, right: 'read' }));
  await db.acl.grant(carol, reads('items', 'accounts', 'tokens'));
  canister.upgrade(wasm, { arg: upgradeArg() });
  expect((await as(carol).myPermissions()).grants).toEqual(reads('accounts', 'tokens'));
  await db.acl.grant(carol, reads('items'));
  canister.upgrade(wasm, { arg: upgradeArg() });
  expect((await as(carol).myPermissions()).grants).toEqual(reads('accounts', 'items', 'tokens'));
});
