import { connect } from 'cistern-db/client';
import { initArg, LocalHost, testPrincipal, upgradeArg } from 'cistern-db/testing';
import { generateMigration, migrationFile } from '#migrate';
import { decode, METHODS, tableMethods, tuple, variant } from '#protocol';
import { schema } from '../../../fixtures/teams/schema.ts';
import { servedSchema, wholeSchema } from '../../../fixtures/teams/served-schema.ts';
import { buildFixture } from '../../../support/build.ts';
import { formsIn } from '../ways/forms.ts';

/** It had a grant to read the `secrets` of the first release, which the second drops and makes again. */
export const FORMER_READER = { name: 'former reader', principal: testPrincipal('former reader'), grants: [] };

function migrations() {
  const files = {
    '001_schema.sql': generateMigration(schema, []).sql,
    '002_drop.sql': 'DROP TABLE secrets; DROP TABLE secrets_search;',
  };
  const earlier = Object.entries(files).map(([name, sql]) => migrationFile(name, sql));
  return {
    ...files,
    '003_more.sql': generateMigration(wholeSchema, earlier).sql,
    '004_words.sql': 'CREATE VIRTUAL TABLE vault_words USING fts4aux (vault_search);',
    '005_trigger.sql': `CREATE TRIGGER replacing AFTER UPDATE ON orders WHEN new.price = 7
      BEGIN REPLACE INTO secrets (id, owner, text) SELECT id, owner, 'replaced' FROM secrets; END;`,
  };
}

/** Installs the first release, and upgrades it to the one with every front end. */
export async function installServed() {
  const root = testPrincipal('root');
  const host = new LocalHost({ pageCharges: false });
  const canister = host.install((await buildFixture('teams')).wasm, { arg: initArg([root]) });
  const operator = canister.transport(root);
  await connect(schema, operator).acl.grant(FORMER_READER.principal, [{ table: 'secrets', right: 'read' }]);
  const { wasm } = await buildFixture('teams', { entry: 'served.ts', migrations: migrations() });
  canister.upgrade(wasm, { arg: upgradeArg() });
  return { canister, operator };
}

/** JavaScript cannot answer a call in so few instructions. */
const SHORTCUT_INSTRUCTIONS = 400_000;

const RESULT = variant({ Ok: 'reserved', Err: 'reserved' });
const DATA_METHODS = new Map(
  [
    METHODS.batch,
    METHODS.batchQuery,
    ...[...servedSchema.tables.values()].flatMap((table) => Object.values(tableMethods(table))),
  ].map((method) => [method.name, method]),
);

/**
 * Counts the forms of the calls that succeed. A query call keeps no plan, so with `keepsPlans` reads are
 * update calls, and come to have shortcuts.
 */
export function transportOf(canister, { principal: sender }, keepsPlans, tally) {
  let isOk;
  const send = (mode) => async (name, bytes) => {
    const { reply, instructions } = canister[mode](name, bytes, { sender, fromCanister: true });
    const method = DATA_METHODS.get(name);
    if (!method) return reply;
    tally(`${mode} calls${instructions < SHORTCUT_INSTRUCTIONS ? ' by a shortcut' : ''}`);
    isOk = 'Ok' in decode([RESULT], reply)[0];
    if (isOk)
      for (const form of formsIn(tuple(...method.args), decode(method.args, bytes)))
        tally(`form ${form} succeeds`);
    return reply;
  };
  const [update, query] = [send('update'), send('query')];
  const kept = (name, bytes) => update(name === METHODS.batchQuery.name ? METHODS.batch.name : name, bytes);
  return { update, query: keepsPlans ? kept : query, wasOk: () => isOk };
}
