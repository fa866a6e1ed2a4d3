import { connect } from 'cistern-db/client';
import { expect, test } from 'vitest';
import { loadModule } from '../../packages/toolchain/src/bundle/load-module.ts';
import { ownModule } from '../../packages/toolchain/src/bundle/resolve-packages.ts';
import { alice, buildData, startData } from '../data/support.ts';
import { schema } from '../fixtures/data/schema.ts';

// It imports Azle, which loads only once it is bundled.
const { databaseCanister } = await loadModule(ownModule('canister/src/database-canister'));
const tablesIn = (text) => [...text.matchAll(/insert_many_(\w+)/g)].map(([, table]) => table);

test('a table with no methods of its own is served by batch, as cheaply as one that has them', async () => {
  expect(tablesIn((await buildData()).did)).toEqual(['files']);
  const { canister, db } = await startData();
  expect(() => canister.query('select_people')).toThrow('no query method');
  expect(await db.people.count()).toBe(1);

  const costs = [];
  const query = async (method, arg) => {
    const { reply, instructions } = canister.query(method, arg, { sender: alice });
    costs.push(instructions);
    return reply;
  };
  const measured = connect(schema, { ...canister.transport(alice), query });
  const costOfGet = async (table) => (await measured[table].get(99), costs.at(-1));
  expect(await costOfGet('people')).toBeLessThan(1.5 * (await costOfGet('files')));
});

test('no table gets methods that `endpoints` has closed', () => {
  const options = { endpoints: { except: ['files'] }, tableMethods: { only: ['files', 'people'] } };
  const { methods } = databaseCanister({ schema, ...options }).databaseInfo.candid();
  expect(tablesIn(methods.join('\n'))).toEqual(['people']);
});

test.each([
  [{ only: ['peple'] }, "tableMethods names 'peple'"],
  [{ only: [], except: [] }, 'tableMethods takes true, false'],
  [['people'], 'tableMethods takes true, false'],
  ['none', 'tableMethods takes true, false'],
  [null, 'tableMethods takes true, false'],
])('tableMethods: %j is refused', (tableMethods, message) => {
  expect(() => databaseCanister({ schema, tableMethods })).toThrow(message);
});
