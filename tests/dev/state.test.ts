import { mkdirSync, mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { LocalHost } from 'cistern-db/testing';
import { afterAll, describe, expect, it } from 'vitest';
import { Journal, readJournal } from '../../packages/dev/src/state/journal.ts';
import { lock } from '../../packages/dev/src/state/lock.ts';
import { SavedState } from '../../packages/dev/src/state/saved-state.ts';
import { internal } from '../../packages/testing/src/internal.ts';
import { numbers, watCanister } from '../support/wat.ts';

const folder = mkdtempSync(join(tmpdir(), 'cistern-state-'));
afterAll(() => rmSync(folder, { recursive: true }));

describe('the journal', () => {
  const file = join(folder, 'journal');
  const journal = Journal.create(file, [Buffer.from('first')]);
  journal.append(Buffer.from('second'));
  const beforeLast = journal.size;
  journal.append(Buffer.from('third'));
  journal.close();
  const whole = readFileSync(file);
  const recordsOf = (bytes) => (writeFileSync(file, bytes), [...readJournal(file)].map(String));

  it('drops a last record that was cut short or left as zeros, at whichever byte', () => {
    expect(recordsOf(whole)).toEqual(['first', 'second', 'third']);
    for (let end = beforeLast; end < whole.length; end++) {
      expect(recordsOf(whole.subarray(0, end))).toEqual(['first', 'second']);
    }
    expect(recordsOf(Buffer.from(whole).fill(0, beforeLast))).toEqual(['first', 'second']);
    expect(recordsOf(Buffer.from(whole).fill(0, whole.length - 2))).toEqual(['first', 'second']);
  });

  it('reports damage to any earlier byte', () => {
    for (let at = 0; at < beforeLast; at++) {
      expect(() => recordsOf(whole.map((byte, index) => (index === at ? byte ^ 1 : byte)))).toThrow(
        'is damaged',
      );
    }
  });
});

describe('the saved state', () => {
  const wasm = watCanister(`
    (func (export "canister_init") (drop (call $ic0.stable64_grow (i64.const 100000))))
    (func (export "canister_update write") (export "canister_query pretend")
      (call $arg (i32.const 0))
      (call $ic0.stable64_write (i64.load (i32.const 0)) (i64.const 8) (i64.const 8))
      (call $ic0.msg_reply))`);
  const FAR = 5 * 2 ** 30 - 4;

  function setUp(file) {
    const canister = new LocalHost().install(wasm);
    const state = new SavedState(file);
    const savedAt = (offset) =>
      new SavedState(file).canisters.get('db').stable.read(offset, new Uint8Array(8));
    return { canister, state, savedAt, save: () => state.save(new Map([['db', canister[internal].state]])) };
  }

  it('holds the code, the keys, the calls and what updates wrote, and grows only by what changed', () => {
    const file = join(folder, 'state');
    const { canister, state, save, savedAt } = setUp(file);
    canister.update('write', numbers(100, 1));
    save();
    const snapshotBytes = statSync(file).size;
    save();
    expect(statSync(file).size).toBe(snapshotBytes);

    const bytes = Uint8Array.of(1);
    const call = {
      requestId: bytes,
      sender: bytes,
      canister: bytes,
      expiry: 2n ** 60n,
      response: { reply: bytes },
    };
    canister.update('write', numbers(FAR, -2));
    canister.query('pretend', numbers(100, 3));
    state.history.put(call);
    save();
    state.close();

    const reopened = new SavedState(file);
    expect([savedAt(100), savedAt(FAR)]).toEqual([numbers(1), numbers(-2)]);
    expect(reopened.canisters.get('db')).toMatchObject({ wasm, id: canister.id.toUint8Array() });
    expect([reopened.history.find(bytes), [...reopened.keySeed]]).toEqual([call, [...state.keySeed]]);
    expect(statSync(file).size - snapshotBytes).toBeLessThan(4 * 4096);

    reopened.save(new Map());
    reopened.close();
    expect(savedAt(FAR)).toEqual(numbers(-2));
  });

  it('catches up after a save that failed', () => {
    const { canister, state, save, savedAt } = setUp(join(folder, 'later', 'state'));
    canister.update('write', numbers(100, 7));
    expect(save).toThrow('could not be saved');
    mkdirSync(join(folder, 'later'));
    save();
    state.close();
    expect(savedAt(100)).toEqual(numbers(7));
  });
});

it('is locked against a second server until the first lets go', () => {
  const file = join(folder, 'lock');
  const unlock = lock(file);
  expect(() => lock(file)).toThrow('already running');
  unlock();
  expect(() => lock(file)()).not.toThrow();
});
