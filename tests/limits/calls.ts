// Calls that no client has checked first.
import { initArg, LocalHost, testPrincipal } from 'cistern-db/testing';
import { decode } from '../../packages/protocol/src/candid/decode.ts';
import { encode } from '../../packages/protocol/src/candid/encode.ts';
import { METHODS } from '../../packages/protocol/src/methods/service.ts';

export const owner = testPrincipal('owner');

export const uint32 = (value) => ({ kind: 'uint32', value });
export const text = (value) => ({ kind: 'text', value });
export const times = (length, make) => Array.from({ length }, (_, index) => make(index));

export const query = (parts = {}) => ({
  columns: { All: null },
  eager_relations: [],
  order_by: [],
  ...parts,
});
export const select = (table, parts) => ({ Select: { table, query: query(parts) } });
export const insert = (table, columns, value) => ({
  Insert: { table, columns, rows: { kind: 'rows', value } },
});

/** Each call gives its `Ok` or `Err`, and what it cost. A trap throws. */
export function install(wasm) {
  const host = new LocalHost();
  const canister = host.install(wasm, { arg: initArg([owner]) });
  const send = (method, message, sender = owner) => {
    const { reply, instructions } = canister[method.mode](method.name, message, {
      sender,
      fromCanister: true,
    });
    const [result] = decode([method.result], reply);
    return { ...(typeof result === 'object' ? result : { Ok: result }), instructions, bytes: message.length };
  };
  const call = (method, ...args) => send(method, encode(method.args, args));
  const stepsOf = (operations) => ({ steps: [operations].flat().map((operation) => ({ operation })) });
  return {
    host,
    canister,
    send,
    call,
    read: (operations, transaction) => call(METHODS.batchQuery, stepsOf(operations), transaction),
    write: (operations, transaction) => call(METHODS.batch, stepsOf(operations), transaction),
  };
}
