// Data stored by a release opens, whole, in every later one. The images are never written again.
import { readdirSync, readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { IDL } from '@dfinity/candid';
import { connect } from 'cistern-db/client';
import { initArg, LocalHost, upgradeArg } from 'cistern-db/testing';
import { expect, test } from 'vitest';
import { StableMemory } from '../../packages/testing/src/execution/stable-memory.ts';
import { internal } from '../../packages/testing/src/internal.ts';
import { schema } from '../fixtures/format-1/schema.ts';
import { buildFixture } from '../support/build.ts';
import { databaseIn, plainRows } from '../support/stable-memory.ts';
import { COMMITTED, GRANTS, keyedBatch, manager, reader, REMEMBERED, SAMPLES } from './stored-content.ts';

const images = new URL('images/', import.meta.url);

async function upgradedFrom(image) {
  const { wasm } = await buildFixture('format-1');
  const canister = new LocalHost().install(wasm, { arg: initArg() });
  const stable = new StableMemory();
  stable.pages = image.length / 65536;
  stable.write(0, image);
  stable.commit();
  canister[internal].state.stable = stable;
  canister.upgrade(wasm, { arg: upgradeArg() });
  return canister;
}

test.each(readdirSync(images))('%s opens in the current code', async (name) => {
  const canister = await upgradedFrom(gunzipSync(readFileSync(new URL(name, images))));
  const db = connect(schema, canister.transport(manager));

  expect(await db.samples.select({ orderBy: { wide: 'asc' } })).toEqual(SAMPLES);
  for (const { id, ...values } of SAMPLES) {
    const { nat, uint64, decimal, wide, date, time, iso, milliseconds, uuid, principal } = values;
    const where = { nat, uint64, decimal, wide, date, time, iso, milliseconds, uuid, principal };
    expect(await db.samples.select({ where, columns: ['id'] })).toEqual([{ id }]);
  }
  expect(await db.parents.select({ search: 'rain' })).toEqual([{ id: 2, text: 'rain water' }]);
  expect(await keyedBatch(db)).toEqual([{ id: 2, text: 'rain water' }]);
  expect((await db.parents.insert({ text: 'new' })).id).toBe(4);
  expect(await db.parents.count()).toBe(3);

  expect(await db.transactionStatus(COMMITTED)).toBe('committed');
  expect(await db.acl.list()).toContainEqual({ principal: reader, grants: GRANTS });
  expect((await db.acl.log()).at(-1)).toMatchObject({ changedBy: manager, subject: reader });
  expect(IDL.decode([IDL.Text], new Uint8Array(canister.query('recall').reply))).toEqual([REMEMBERED]);
  expect(plainRows(databaseIn(canister), 'PRAGMA foreign_key_check')).toEqual([]);
});
