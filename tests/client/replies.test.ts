import { IDL } from '@dfinity/candid';
import { canisterTransport, connect } from 'cistern-db/client';
import { expect, test } from 'vitest';
import { codeOf } from '../fixtures/client/observe.ts';
import { schema } from '../fixtures/client/schema.ts';

// What the local host cannot bring about: errors inside Azle, and the replies of a later release.

const CANISTER = 'rrkah-fqaaa-aaaaa-aaaaq-cai';
const insert = (db) => db.tags.insert({ name: 'a' });
const azleError = (type, message, more) => Object.assign(new Error(message), { type, ...more });

/** A client in a canister whose calls get these answers, in turn. */
function answering(answers, options) {
  const calls = [];
  const call = async (_, method, { timeout }) => {
    calls.push(timeout === undefined ? method : `${method} within ${timeout}`);
    const answer = answers.shift();
    if (answer instanceof Error) throw answer;
    return answer;
  };
  return { db: connect(schema, canisterTransport(call, CANISTER, options)), calls };
}

test.each([
  [
    'OUT_OF_CYCLES',
    azleError('InsufficientLiquidCycleBalance', 'insufficient liquid cycles balance, available: 1'),
  ],
  ['CALL_REJECTED', azleError('CallPerformFailed', 'call perform failed')],
  ['CALL_REJECTED', new Error('timeout is not yet implemented')],
  [
    'UNKNOWN_OUTCOME',
    azleError('CallRejected', '', { rejectCode: 6, rejectMessage: 'Call deadline has expired.' }),
  ],
  ['UNKNOWN_OUTCOME', IDL.encode([IDL.Text], ['not an outcome'])],
])('a write gives %s after %s', async (code, answer) => {
  const { db, calls } = answering([answer], { timeout: 10 });
  expect([await codeOf(() => insert(db)), calls]).toEqual([code, ['batch within 10']]);
});

test.each([0, -1, NaN, '10', null])('a timeout of %j is a mistake', (timeout) => {
  expect(() => answering([], { timeout })).toThrow('timeout must be a number of seconds above 0');
});

test('no call is made from a cleanup callback, where it would trap', async () => {
  const cleanup = azleError('CleanupCallback', 'executing within cleanup callback', { rejectCode: 10_001 });
  for (const [work, method] of [
    [insert, 'batch'],
    [() => {}, 'commit'],
  ]) {
    const { db, calls } = answering([IDL.encode([IDL.Nat], [1n]), cleanup]);
    expect([await codeOf(() => db.transaction(work)), calls]).toEqual([
      'UNKNOWN_OUTCOME',
      ['begin_transaction', method],
    ]);
  }
});

test('an error of a later release keeps its code and message', async () => {
  const Later = IDL.Variant({ Later: IDL.Null });
  const Failure = IDL.Record({ error: Later, code: IDL.Text, message: IDL.Text, shard: IDL.Nat });
  const Err = { error: { Later: null }, code: 'WRONG_SHARD', message: 'Ask the next one.', shard: 2n };
  const { db } = answering([
    IDL.encode([IDL.Variant({ Err: Failure })], [{ Err }]),
    IDL.encode([IDL.Variant({ Err: Later })], [{ Err: Err.error }]),
  ]);
  await expect(insert(db)).rejects.toMatchObject({
    name: 'CisternError',
    code: Err.code,
    message: Err.message,
  });
  await expect(db.acl.add({ toUint8Array: () => Uint8Array.of(1) })).rejects.toThrow('later release');
});
