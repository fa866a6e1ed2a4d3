import { connect } from 'cistern-db/client';
import { initArg, LocalHost, testPrincipal } from 'cistern-db/testing';
import { Principal } from 'cistern-db';
import { beforeAll, expect, test } from 'vitest';
import { schema } from '../../example/schema.ts';
import { buildExample } from '../support/build.ts';

const GRANTS = {
  reader: ['read'],
  inserter: [{ table: 'users', right: 'insert' }],
  editor: ['update', 'delete'],
  manager: ['manage'],
  operator: ['operate'],
};
const GRANTED = Object.keys(GRANTS);
const WITHOUT_GRANT = ['anonymous', 'stranger', 'controller'];
const CALLERS = ['full', ...GRANTED, ...WITHOUT_GRANT];

/** Who, besides those with full rights, gets past each method's check. A method that is not here fails the test. */
const ADMITTED = [
  [/^select_(users|posts|profiles)$/, ['reader']],
  [/^insert_(many_)?users$/, ['inserter']],
  [/^insert_(many_)?(posts|profiles)$/, []],
  [/^(update|delete)_(users|posts|profiles)$/, ['editor']],
  [/^(batch|batch_query|sql_query|describe|explain)$/, GRANTED],
  [/^(begin_transaction|commit|rollback|transaction_status)$/, GRANTED],
  [/^acl_(add_principal|remove_principal|allowed_principals|grant|revoke|list|log)$/, ['manager']],
  [/^_cistern_policies$/, ['manager']],
  [/^(sql_execute|schema_sql)$/, ['operator']],
  [/^(backup_(begin|digests|read|end)|restore_(begin|write|commit|abort))$/, ['operator']],
  [/^(metrics|migration_status)$/, ['operator', 'controller']],
  [/^my_permissions$/, CALLERS],
];

// A caller that is let in gets as far as having this refused.
const NOT_CANDID = new Uint8Array([1, 2, 3]);
const principalOf = (name) => (name === 'anonymous' ? Principal.anonymous() : testPrincipal(name));
let canister, exported;

beforeAll(async () => {
  const { wasm } = await buildExample();
  canister = new LocalHost().install(wasm, { arg: initArg([principalOf('full')]) });
  const { acl } = connect(schema, canister.transport(principalOf('full')));
  for (const [name, grants] of Object.entries(GRANTS)) await acl.grant(principalOf(name), grants);
  exported = WebAssembly.Module.exports(new WebAssembly.Module(wasm)).flatMap(
    ({ name }) => /^canister_(?:update|query|composite_query) (.*)$/.exec(name)?.[1] ?? [],
  );
});

/** The reply or the reject, as text. */
function answer(method, caller, { arg = NOT_CANDID, ...options } = {}) {
  try {
    const { reply } = canister.update(method, arg, { sender: principalOf(caller), ...options });
    return Buffer.from(reply).toString('latin1');
  } catch (error) {
    return error.message;
  }
}

const isAzles = (method) => /^(_azle_|<ic-cdk internal>)/.test(method);

test('every method of the module checks its caller before it reads the arguments', () => {
  const ours = exported.filter((method) => !isAzles(method));
  expect(ours.length).toBeGreaterThan(30);
  for (const method of ours) {
    const allowed = ADMITTED.find(([pattern]) => pattern.test(method))?.[1];
    expect(allowed, `${method} has no row in ADMITTED`).toBeDefined();
    for (const caller of CALLERS) {
      const denial = caller === 'anonymous' ? /is not signed in/ : /Ask a manager/;
      const expected = caller === 'full' || allowed.includes(caller) ? /Candid/ : denial;
      expect(answer(method, caller, { fromCanister: true }), `${method} for ${caller}`).toMatch(expected);
    }
  }
});

test('inspect_message turns away every call from a caller with no rights', () => {
  for (const method of exported) {
    for (const caller of ['anonymous', 'stranger']) {
      expect(answer(method, caller), `${method} for ${caller}`).toMatch(
        /ACCESS_DENIED: (The caller has no right|this is for)/,
      );
    }
  }
});

test('inspect_message does not tell the anonymous principal to ask for a grant', () => {
  expect(answer('begin_transaction', 'anonymous')).toContain('The caller is not signed in.');
  expect(answer('begin_transaction', 'stranger')).toContain('Ask a manager');
});

test("Azle's own methods tell a caller that is no controller nothing", () => {
  // `_azle_chunk` has an empty body.
  for (const method of exported.filter((name) => isAzles(name) && name !== '_azle_chunk')) {
    const options = { arg: Buffer.from('DIDL\0\0'), fromCanister: true };
    expect(answer(method, 'full', options), method).toMatch(/controller|internal/i);
  }
});

test("a stranger's 2 MB message is refused for under 5,000,000 instructions", () => {
  const large = new Uint8Array(2_000_000);
  for (const method of ['insert_many_users', 'batch', 'commit', 'begin_transaction']) {
    let cost;
    try {
      cost = canister.update(method, large, { sender: principalOf('stranger'), fromCanister: true });
    } catch (error) {
      cost = error.cost;
    }
    expect(cost.instructions, method).toBeLessThan(5_000_000);
  }
});
