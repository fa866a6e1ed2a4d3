import { ShortcutAction } from '#engine';
import { encode, METHODS } from '#protocol';
import { plainEndpoint, type Endpoint } from './endpoint.ts';
import { SIGNED_IN_WITH_RIGHT, TRANSACTION_HOLDER } from './guards.ts';
import { OK } from './replies.ts';

/** An id of 0 takes one byte, at the end. */
const BEFORE_ID = encode([METHODS.beginTransaction.result], [0n]).subarray(0, -1);

function ending(action: 'commit' | 'rollback'): Endpoint {
  return {
    method: METHODS[action],
    guard: TRANSACTION_HOLDER,
    isEnding: true,
    transactionShortcut: {
      action: action === 'commit' ? ShortcutAction.Commit : ShortcutAction.Rollback,
      reply: OK,
    },
    handle: (_shape, caller, { engine, transactions }) => {
      transactions[action](engine.values.transactionId(), caller);
      engine.values.reply.send(OK);
    },
  };
}

export const TRANSACTION_ENDPOINTS: readonly Endpoint[] = [
  {
    ...plainEndpoint(METHODS.beginTransaction, SIGNED_IN_WITH_RIGHT, (_args, caller, { transactions }) =>
      BigInt(transactions.begin(caller)),
    ),
    transactionShortcut: { action: ShortcutAction.Begin, reply: BEFORE_ID },
  },
  ending('commit'),
  ending('rollback'),
  {
    ...plainEndpoint(
      METHODS.transactionStatus,
      TRANSACTION_HOLDER,
      (_args, caller, { engine, transactions }) => ({
        Ok: { [transactions.status(engine.values.transactionId(), caller)]: null },
      }),
    ),
    isEnding: true,
  },
];
