import { connect } from 'cistern-db/client';
import { initArg, LocalHost, testPrincipal, upgradeArg } from 'cistern-db/testing';
import { expect, test } from 'vitest';
import { schema } from '../../example/schema.ts';
import { encode } from '../../packages/protocol/src/candid/encode.ts';
import { METHODS } from '../../packages/protocol/src/methods/service.ts';
import { buildRequest } from '../../packages/query/src/create-api.ts';
import { buildExample, buildFixture } from '../support/build.ts';

const sender = testPrincipal('alice');

function pagesOfUnpreparedRead(canister) {
  const where = { name: { gte: 'A' }, email: { in: ['a@example.com', 'b@example.com'] } };
  const { step } = buildRequest(schema, (db) => db.users.select({ where }), 'A read');
  const message = encode(METHODS.batchQuery.args, [{ steps: [step] }, undefined]);
  return canister.query('batch_query', message, { sender }).pages.heapTouched;
}

function upgraded({ wasm }) {
  const canister = new LocalHost().install(wasm, { arg: initArg([sender]) });
  canister.upgrade(wasm, { arg: upgradeArg() });
  return canister;
}

test('a read that nothing prepared touches under half of the pages, and still does after other calls', async () => {
  const unpacked = pagesOfUnpreparedRead(upgraded(await buildExample('db', { skipSampleRun: true })));
  const canister = upgraded(await buildExample());
  expect(pagesOfUnpreparedRead(canister)).toBeLessThan(unpacked / 2);

  const db = connect(schema, canister.transport(sender));
  for (let n = 1; n <= 40; n++) {
    const where = { or: Array.from({ length: n }, (_, id) => ({ id })) };
    await db.users.update({ where, set: { name: `name ${n}` } });
  }
  expect(pagesOfUnpreparedRead(canister)).toBeLessThan(unpacked * 0.7);
});

test('a canister whose start fails is built all the same, and the install says why', async () => {
  const seeds = { '001_wrong.sql': 'INSERT INTO missing VALUES (1);' };
  const { wasm } = await buildFixture('with-map', { seeds, skipSampleRun: false });
  expect(() => new LocalHost().install(wasm, { arg: initArg([sender]) })).toThrow(/no such table: missing/);
});
