import { LocalHost } from 'cistern-db/testing';
import { expect, it } from 'vitest';
import { numberIn, numbers, watCanister } from '../support/wat.ts';

/** `set` puts a number in a global, in the first page, in a new page and in stable memory. `sum` adds them up. */
const wasm = watCanister(`
  (global $g (mut i64) (i64.const 0))
  (data (i32.const 64) "\\09")
  (func $last (result i32) (i32.sub (i32.shl (memory.size) (i32.const 16)) (i32.const 8)))
  (func (export "canister_init") (drop (call $ic0.stable64_grow (i64.const 1))))
  (func (export "canister_update set")
    (call $arg (i32.const 64))
    (global.set $g (i64.load (i32.const 64)))
    (drop (memory.grow (i32.const 1)))
    (i64.store (call $last) (global.get $g))
    (call $ic0.stable64_write (i64.const 0) (i64.const 64) (i64.const 8))
    (call $ic0.msg_reply))
  (func (export "canister_update spoil") (i64.store (i32.const 64) (i64.const 1000)) unreachable)
  (func (export "canister_query sum")
    (call $ic0.stable64_read (i64.const 128) (i64.const 0) (i64.const 8))
    (call $reply_number (i64.add
      (i64.add (global.get $g) (i64.load (i32.const 64)))
      (i64.add (i64.load (call $last)) (i64.load (i32.const 128))))))
  (func (export "canister_query version") (call $reply_number (call $ic0.canister_version)))`);
const other = watCanister('');

it('brings back code, heap, globals and stable memory, as often as it is loaded', () => {
  const canister = new LocalHost().install(wasm);
  canister.update('set', numbers(5));
  const snapshot = canister.takeSnapshot();
  for (const value of [6, 7]) {
    canister.update('set', numbers(value));
    canister.install(other);
    canister.loadSnapshot(snapshot);
    expect([numberIn(canister.query('sum')), canister.heapBytes]).toEqual([20, 2 * 65536]);
  }
});

it('loads into another canister, where a trap is undone as usual', () => {
  const host = new LocalHost();
  const [source, copy] = [host.install(wasm), host.create()];
  source.update('set', numbers(0));
  copy.loadSnapshot(source.takeSnapshot());
  source.update('set', numbers(1));
  expect(() => copy.update('spoil')).toThrow('unreachable');
  // The module's own data, which the canister had cleared, does not come back.
  expect(numberIn(copy.query('sum'))).toBe(0);
});

it('leaves the status and the cycles, and raises the version', () => {
  const canister = new LocalHost().install(wasm);
  const snapshot = canister.takeSnapshot();
  const version = numberIn(canister.query('version'));
  canister.loadSnapshot(snapshot);
  expect(numberIn(canister.query('version'))).toBe(version + 1);
  canister.stop();
  canister.cycles = 5n;
  canister.loadSnapshot(snapshot);
  expect([canister.status, canister.cycles]).toEqual(['stopped', 5n]);
});

it('cannot be taken of an empty canister', () => {
  expect(() => new LocalHost().create().takeSnapshot()).toThrow('contains no Wasm module');
});
