import { connect } from 'cistern-db/client';
import { beforeAll, expect, test } from 'vitest';
import { startDevServer } from '../../packages/dev/src/dev-server.ts';
import * as schemas from '../fixtures/certified/releases.ts';
import { verifiedGet } from '../http/verified.ts';
import { driven, numbered, operator } from '../jobs/support.ts';
import { edited, restoreBytes } from '../support/backup-files.ts';
import { buildFixture } from '../support/build.ts';
import { databaseIn } from '../support/stable-memory.ts';
import { certifiedDataOf } from '../support/certified-data.ts';

const certified = true;
const ROWS = 6000;
const FIRST = {
  '001_tables.sql': `CREATE TABLE prices (id INTEGER PRIMARY KEY, cents INTEGER NOT NULL);
    CREATE TABLE codes (code TEXT NOT NULL COLLATE NOCASE, part INTEGER NOT NULL, PRIMARY KEY (code, part));`,
};
const SECOND = { ...FIRST, '002_discount.sql': 'UPDATE prices SET cents = 0 WHERE id <= 10;' };
const THIRD = {
  ...SECOND,
  '003_currency.sql': "ALTER TABLE prices ADD currency TEXT NOT NULL DEFAULT 'EUR';",
};
const NOT_READY = { code: 'PROOF_NOT_READY', table: 'prices' };
const built = {};

beforeAll(async () => {
  for (const [name, entry, migrations] of [
    ['plain', 'plain', FIRST],
    ['certified', 'certified', FIRST],
    ['discounted', 'certified', SECOND],
    ['widened', 'widened', THIRD],
  ])
    built[name] = await buildFixture('certified', { entry: `${entry}-release.ts`, migrations });
});

async function filled(release) {
  const world = driven(built[release].wasm, { schema: schemas.certified });
  await world.db.sql.execute({ text: numbered('prices', '2 * n, n', ROWS) });
  return world;
}

async function agrees(table) {
  const rows = await table.select({ certified });
  expect(rows).toEqual(await table.select());
  return rows.length;
}

test('a canister with no certified table has no method, code or certified data for one', async () => {
  const { canister, pass } = await filled('plain');
  pass(60);
  expect(certifiedDataOf(canister)).toHaveLength(0);
  const has = ({ wasm, did }) => [
    did.includes('certified_rows'),
    Buffer.from(wasm).includes('cannot be certified'),
  ];
  expect([has(built.plain), has(built.certified)]).toEqual([
    [false, false],
    [true, true],
  ]);
});

test('a large table gets its tree from a job, across writes and an upgrade', async () => {
  const { db, upgrade, settle, status } = await filled('plain');
  await db.sql.execute({ text: numbered('codes', "'code ' || (n % 7), n", 3000) });
  upgrade(built.certified.wasm);
  await expect(db.prices.get(2, { certified })).rejects.toMatchObject(NOT_READY);
  expect(await status('certify prices')).toMatchObject({ state: 'running' });
  // On both sides of the build's position.
  await db.prices.insertMany([1, 2 * ROWS - 1].map((id) => ({ id, cents: 1 })));
  await db.prices.delete({ where: { id: { in: [2, 2 * ROWS] } } });
  upgrade(built.certified.wasm);
  await expect(db.prices.get(2, { certified })).rejects.toMatchObject(NOT_READY);
  await settle();
  expect(await status('certify prices')).toMatchObject({ state: 'finished' });
  expect(await agrees(db.prices)).toBe(ROWS);
  expect(await db.codes.select({ certified })).toEqual(
    await db.codes.select({ orderBy: { code: 'asc', part: 'asc' } }),
  );
});

test('a stored key that is too long stops the job until its row is gone', async () => {
  const { db, jobs, upgrade, settle, status } = await filled('plain');
  await db.sql.execute({ text: numbered('codes', "'a', n", 3000) });
  await db.sql.execute`INSERT INTO codes VALUES (${'z'.repeat(1025)}, 1)`;
  upgrade(built.certified.wasm);
  await settle();
  expect((await status('certify codes')).lastError.message).toContain('at most 1024 bytes');
  await db.codes.delete({ where: { code: { gt: 'b' } } });
  await jobs.retry('certify codes');
  await settle();
  expect(await agrees(db.codes)).toBe(3000);
});

test('a key that changes only in case, in a column that ignores case, leaves no old label', async () => {
  const { db } = driven(built.certified.wasm, { schema: schemas.certified });
  await db.codes.insert({ code: 'a', part: 1 });
  await db.sql.execute`UPDATE codes SET code = 'A'`;
  expect(await db.codes.select({ certified })).toEqual([{ code: 'A', part: 1 }]);
});

test('a tree is not trusted after a release that did not keep it', async () => {
  const { db, upgrade, settle } = await filled('certified');
  upgrade(built.plain.wasm);
  await db.prices.update({ where: { id: 2 }, set: { cents: 77 } });
  upgrade(built.certified.wasm);
  await settle();
  expect(await db.prices.get(2, { certified })).toEqual({ id: 2, cents: 77 });
});

test("a migration's writes are taken in at once, and a change of columns builds the tree again", async () => {
  const { db, canister, upgrade, settle } = await filled('certified');
  upgrade(built.discounted.wasm);
  expect(await db.prices.get(4, { certified })).toEqual({ id: 4, cents: 0 });

  upgrade(built.widened.wasm);
  const next = connect(schemas.widened, canister.transport());
  await expect(next.prices.get(4n, { certified })).rejects.toMatchObject(NOT_READY);
  expect(await next.codes.select({ certified })).toEqual([]);
  await settle();
  expect(await next.prices.get(4n, { certified })).toEqual({ id: 4n, cents: 0, currency: 'EUR' });
  // A client of the earlier release still reads the columns that it knows.
  expect(await db.prices.get(4, { certified })).toEqual({ id: 4, cents: 0 });
});

test('a client that is ahead of the canister is told of the column that it lacks', async () => {
  const { canister } = await filled('certified');
  const read = connect(schemas.widened, canister.transport()).prices.get(4n, { certified });
  await expect(read).rejects.toMatchObject({ code: 'SCHEMA_MISMATCH', column: 'currency' });
});

test("a restore certifies the file's rows, whatever the file's own tree says", async () => {
  const { db, canister, settle } = await filled('certified');
  await db.codes.insert({ code: 'kept', part: 1 });
  const file = edited(
    databaseIn(canister),
    "UPDATE prices SET cents = 55 WHERE id = 2; UPDATE codes SET code = 'edited'",
  );
  await db.prices.delete({ where: { id: { gt: 100 } } });
  await restoreBytes(canister.transport(operator), file);

  expect(await db.codes.select({ certified })).toEqual([{ code: 'edited', part: 1 }]);
  await expect(db.prices.get(2, { certified })).rejects.toMatchObject(NOT_READY);
  await settle();
  await db.prices.insert({ id: 1, cents: 1 });
  expect(await db.prices.get(2, { certified })).toEqual({ id: 2, cents: 55 });
  expect(await agrees(db.prices)).toBe(ROWS + 1);
});

test("HTTP's replies and the rows' proofs share one root", async () => {
  const { host, canister } = driven(built.widened.wasm);
  const db = connect(schemas.widened, canister.transport(operator));
  await using server = await startDevServer(host);
  for (const id of [1n, 2n]) {
    await db.prices.insert({ id, cents: 5 });
    expect(await db.prices.get(id, { certified })).toMatchObject({ id });
    expect(await verifiedGet(server, canister, '/api/prices')).toEqual([200, 2]);
  }
});
