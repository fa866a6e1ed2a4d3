import { connect } from 'cistern-db/client';
import { initArg, LocalHost, testPrincipal } from 'cistern-db/testing';
import { expect } from 'vitest';
import { schema } from '../fixtures/budgets/schema.ts';
import { buildFixture } from '../support/build.ts';

export const admin = testPrincipal('admin');
export const MINUTE = 60_000;
export const HOUR = 60 * MINUTE;

/** With index.ts the budgets are the defaults, and with shared.ts those of the fixture's schema.ts. */
export async function start(entry) {
  const { wasm } = await buildFixture('budgets', { entry });
  const host = new LocalHost({ pageCharges: true });
  const canister = host.install(wasm, { arg: initArg([admin]) });
  host.tick();

  /** A client that keeps its last call's cost in `last`, and the cycles of all its calls in `cycles`. */
  const as = (name, { fromCanister = false, ...options } = {}) => {
    const sender = name && testPrincipal(name);
    const note = (method, cost) => {
      Object.assign(db, { last: cost, cycles: db.cycles + cost.cycles });
      db.methods.push(method);
    };
    const send = (mode) => async (method, arg) => {
      const before = canister.cycles;
      try {
        const result = canister[mode](method, arg, { sender, fromCanister });
        note(method, result);
        return result.reply;
      } catch (error) {
        note(method, { cycles: Number(before - canister.cycles) });
        throw error;
      }
    };
    const transport = { query: send(fromCanister ? 'update' : 'query'), update: send('update') };
    const db = Object.assign(connect(schema, transport, options), { cycles: 0, methods: [] });
    return db;
  };
  return { wasm, host, canister, as, db: as('admin') };
}

export const overBudget = (promise, setting) =>
  expect(promise).rejects.toMatchObject({
    code: 'LIMIT_EXCEEDED',
    message: expect.stringContaining(setting),
  });

/** Ten rows joined to themselves ten times are ten billion. */
export function selfJoin(db, joins = 9) {
  let joined = db.posts;
  for (let n = 0; n < joins; n++)
    joined = joined.innerJoin('posts', { as: `p${n}`, on: { 'posts.author': `p${n}.author` } });
  return joined.count();
}
