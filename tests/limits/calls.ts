// Calls that no client has checked first.
import { initArg, LocalHost, testPrincipal } from 'cistern-db/testing';
import { decode } from '../../packages/protocol/src/candid/decode.ts';
import { encode } from '../../packages/protocol/src/candid/encode.ts';
import { METHODS } from '../../packages/protocol/src/methods/service.ts';

const owner = testPrincipal('owner');

/** Each call gives its `Ok` or `Err`, and what it cost. A trap throws. */
export function install(wasm) {
  const canister = new LocalHost().install(wasm, { arg: initArg([owner]) });
  const send = (method, message, sender = owner) => {
    const { reply, instructions } = canister[method.mode](method.name, message, {
      sender,
      fromCanister: true,
    });
    const [result] = decode([method.result], reply);
    return { ...(typeof result === 'object' ? result : { Ok: result }), instructions };
  };
  const call = (method, ...args) => send(method, encode(method.args, args));
  const stepsOf = (operations) => ({ steps: [operations].flat().map((operation) => ({ operation })) });
  return {
    canister,
    send,
    call,
    read: (operations, transaction) => call(METHODS.batchQuery, stepsOf(operations), transaction),
    write: (operations, transaction) => call(METHODS.batch, stepsOf(operations), transaction),
  };
}
