import { LocalHost } from 'cistern-db/testing';
import { expect, it } from 'vitest';
import { numberIn, numbers, wat } from '../support/wat.ts';

/** Each method takes two 64-bit numbers, `$a` and `$b`, and replies with the number that its code leaves. */
function canisterOf(methods, index = 'i64') {
  const method = ([name, code]) => `
    (func (export "canister_update ${name}") (local $a i64) (local $b i64)
      (call $ic0.msg_arg_data_copy (${index}.const 0) (${index}.const 0) (call $ic0.msg_arg_data_size))
      (local.set $a (i64.load (${index}.const 0)))
      (local.set $b (i64.load (${index}.const 8)))
      (i64.store (${index}.const 16) (block (result i64) ${code}))
      (call $ic0.msg_reply_data_append (${index}.const 16) (${index}.const 8))
      (call $ic0.msg_reply))`;
  const memory =
    index === 'i64' ? '(memory i64 1 4) (table $t i64 2 funcref)' : '(memory 1 4) (table $t 2 funcref)';
  return new LocalHost().install(
    wat(`${memory}
      (data (${index}.const 100) "\\07") (data $passive "\\01\\02\\03")
      (type $number (func (result i64)))
      (elem (${index}.const 1) $seven) (func $seven (type $number) (i64.const 7))
      ${Object.entries(methods).map(method).join('')}`),
  );
}

const [a, b] = ['(local.get $a)', '(local.get $b)'];
const METHODS = {
  load: `(i64.load ${a})`,
  store: `(i64.store offset=8 ${a} ${b}) (i64.load offset=8 ${a})`,
  far_load: `(i64.load offset=4294967396 ${a})`,
  fill: `(memory.fill ${a} (i32.const 1) ${b}) (i64.load ${a})`,
  copy: `(memory.copy (i64.const 200) ${a} ${b}) (i64.load (i64.const 200))`,
  init: `(memory.init $passive ${a} (i32.const 1) (i32.const 2)) (i64.load ${a})`,
  grow: `(memory.grow ${a})`,
  size: '(i64.add (memory.size) (table.size $t))',
  indirect: `(call_indirect $t (type $number) ${a})`,
  reply: `(call $ic0.msg_reply_data_append ${a} ${b}) (i64.const 0)`,
};
const BEYOND = 2 ** 32;

it('runs every instruction that takes a 64-bit address', () => {
  const canister = canisterOf(METHODS);
  const run = (method, ...values) => numberIn(canister.update(method, numbers(...values)));
  expect(run('load', 100)).toBe(7);
  expect(run('store', 300, -5)).toBe(-5);
  expect(run('fill', 400, 2)).toBe(0x0101);
  expect(run('copy', 100, 1)).toBe(7);
  expect(run('init', 500)).toBe(0x0302);
  expect(run('indirect', 1)).toBe(7);
  expect([run('grow', 2), run('size'), run('grow', 2), run('grow', BEYOND + 1)]).toEqual([1, 5, -1, -1]);
});

it.each([
  ['load', BEYOND + 100, 0],
  ['load', -1, 0],
  ['far_load', 0, 0],
  ['store', BEYOND + 100, 1],
  ['fill', BEYOND, 1],
  ['fill', 0, BEYOND + 1],
  ['copy', BEYOND + 100, 1],
  ['copy', 100, BEYOND + 1],
  ['init', BEYOND, 0],
  ['indirect', BEYOND + 1, 0],
  ['reply', BEYOND, 1],
])('%s of %d and %d traps, and does not wrap around', (method, ...values) => {
  const canister = canisterOf(METHODS);
  expect(() => canister.update(method, numbers(...values))).toThrow(/out of bounds|outside the heap/);
  expect(numberIn(canister.update('load', numbers(100)))).toBe(7);
});

it('counts the instructions that the module has, at two cycles each', () => {
  const [narrow, wide] = ['i32', 'i64'].map((index) =>
    canisterOf({ load: `(i64.load (${index}.const 100))` }, index).update('load', numbers(0)),
  );
  expect(wide.instructions).toBe(narrow.instructions);
  expect(wide.cycles - narrow.cycles).toBe(wide.instructions);
});
