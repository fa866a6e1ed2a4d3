import { LocalHost } from 'cistern-db/testing';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { faultsOf } from '../../packages/testing/src/faults.ts';
import { errorOf } from '../support/error-of.ts';
import { numberIn, numbers, watCanister } from '../support/wat.ts';

const PAGE = 65536;
const GiB = 2 ** 30;

// The argument is a program: steps of four numbers, which are an operation and its operands.
const OPERATIONS = {
  store8: '(i32.store8 (local.get $a) (local.get $b))',
  store64: '(i64.store offset=3 (local.get $a) (local.get $wideB))',
  storeVector: '(v128.store (local.get $a) (i8x16.splat (local.get $b)))',
  fill: '(memory.fill (local.get $a) (local.get $b) (local.get $c))',
  copy: '(memory.copy (local.get $a) (local.get $b) (local.get $c))',
  init: '(memory.init $text (local.get $a) (i32.const 0) (i32.const 5))',
  load: '(global.set $number (i32.load8_u (local.get $a)))',
  grow: '(global.set $number (memory.grow (local.get $a)))',
  stableGrow: '(global.set $number (i32.wrap_i64 (call $ic0.stable64_grow (local.get $wideA))))',
  stableWrite:
    '(call $ic0.stable64_write (local.get $wideA) (local.get $wideB) (i64.extend_i32_u (local.get $c)))',
  stableRead:
    '(call $ic0.stable64_read (local.get $wideB) (local.get $wideA) (i64.extend_i32_u (local.get $c)))',
  trap: '(unreachable)',
};
const dispatch = Object.values(OPERATIONS).map(
  (code, index) => `(if (i32.eq (i32.load (local.get $at)) (i32.const ${index})) (then ${code}))`,
);
const wasm = watCanister(`
  (global $number (mut i32) (i32.const 0))
  (data $text "hello")
  (func $run (local $at i32) (local $a i32) (local $b i32) (local $c i32) (local $wideA i64) (local $wideB i64)
    (call $arg (i32.const 0))
    (block $done (loop $next
      (br_if $done (i32.ge_u (local.get $at) (call $ic0.msg_arg_data_size)))
      (local.set $a (i32.wrap_i64 (local.tee $wideA (i64.load offset=8 (local.get $at)))))
      (local.set $b (i32.wrap_i64 (local.tee $wideB (i64.load offset=16 (local.get $at)))))
      (local.set $c (i32.load offset=24 (local.get $at)))
      ${dispatch.join('\n')}
      (local.set $at (i32.add (local.get $at) (i32.const 32)))
      (br $next))))
  (func (export "canister_update run") (export "canister_query try")
    (call $run)
    (call $reply_number (i64.extend_i32_s (global.get $number))))
  (func (export "canister_query heap")
    (call $reply (i32.const 0) (i32.mul (memory.size) (i32.const ${PAGE}))))
  (func (export "canister_query global") (call $reply_number (i64.extend_i32_s (global.get $number))))`);

const program = (...steps) =>
  numbers(
    ...steps.flatMap(([name, a = 0, b = 0, c = 0]) => [Object.keys(OPERATIONS).indexOf(name), a, b, c]),
  );
const install = (options = {}) => new LocalHost(options).install(wasm);
const hex = (bytes) => Buffer.from(bytes).toString('hex');
const stateOf = (canister) =>
  Buffer.concat([canister.query('heap').reply, canister.query('global').reply, canister.readStable()]);

describe('rolling back', () => {
  // Near the edges of stable memory's blocks and of the heap's lines, where a store can straddle two.
  const address = fc
    .tuple(fc.integer({ min: 1, max: 33 }), fc.constantFrom(0, 0, -256), fc.integer({ min: -18, max: 2 }))
    .map(([block, line, by]) => block * 4096 + line + by);
  const length = fc.oneof(fc.nat(20), fc.nat(9000));
  const byte = fc.integer({ min: 1, max: 255 });
  const step = fc.oneof(
    fc.tuple(fc.constantFrom('store8', 'storeVector', 'init', 'load'), address, byte),
    fc.tuple(fc.constant('store64'), address, fc.constant(-1)),
    fc.tuple(fc.constant('fill'), address, byte, length),
    fc.tuple(fc.constantFrom('copy', 'stableWrite', 'stableRead'), address, address, length),
    fc.tuple(fc.constantFrom('grow', 'stableGrow'), fc.constant(1)),
  );
  const message = fc.tuple(
    fc.constantFrom('keep', 'trap', 'query', 'replicated query'),
    fc.array(step, { maxLength: 8 }),
  );

  it('leaves the state that the successful updates alone give', () => {
    const property = fc.property(fc.array(message, { minLength: 4, maxLength: 10 }), (messages) => {
      const [canister, twin] = [install(), install()];
      const keep = (steps) => {
        canister.update('run', program(...steps));
        twin.update('run', program(...steps));
      };
      keep([
        ['grow', 1],
        ['stableGrow', 2],
      ]);
      for (const [fate, steps] of messages) {
        try {
          if (fate === 'keep') keep(steps);
          else if (fate === 'trap') canister.update('run', program(...steps, ['trap']));
          else canister[fate === 'query' ? 'query' : 'update']('try', program(...steps));
        } catch (error) {
          expect(error.rejectCode).toBe(5);
        }
      }
      // Growing shows whatever was left in memory that had been given back.
      keep([
        ['grow', 2],
        ['stableGrow', 2],
      ]);
      return stateOf(canister).equals(stateOf(twin));
    });
    fc.assert(property, { seed: 1, numRuns: 100 });
  });

  it('keeps what a successful update wrote, with every kind of store', () => {
    const canister = install();
    const steps = [
      ['store8', 5000, 1],
      ['store64', 4998, -1],
      ['storeVector', 5009, 2],
      ['fill', 5025, 3, 2],
      ['init', 5027],
      ['copy', 5032, 5027, 2],
    ];
    canister.update('run', program(...steps));
    expect(hex(canister.query('heap').reply.subarray(4999, 5035))).toBe(
      `0001${'ff'.repeat(8)}${'02'.repeat(16)}030368656c6c6f686500`,
    );
  });

  it('undoes a store that reaches into memory grown by the same message', () => {
    const canister = install();
    canister.query('try', program(['store8', PAGE - 1, 1], ['grow', 1], ['storeVector', PAGE - 4, 9]));
    expect(numberIn(canister.update('run', program(['grow', 1], ['load', PAGE + 1])))).toBe(0);
  });

  it.each([
    ['load', PAGE + 100],
    ['store8', PAGE + 100],
    ['fill', PAGE + 100],
    ['storeVector', PAGE - 1],
  ])('puts memory whose growth was undone out of reach of %s', (name, address) => {
    const canister = install();
    canister.query('try', program(['grow', 1]));
    expect(canister.heapBytes).toBe(PAGE);
    expect(() => canister.update('run', program([name, address, 1, 1]))).toThrow('heap out of bounds');
  });
});

describe('the heap', () => {
  it.each([
    [['load', PAGE]],
    [['store64', -1]],
    [['fill', -16, 1, 8]],
    [['copy', 0, -(2 ** 21), 8]],
    [['init', -(2 ** 21)]],
  ])('traps on %j, which lies outside it', (step) => {
    expect(() => install().update('run', program(step))).toThrow('heap out of bounds');
  });

  it('may not pass 3 GiB in an update, nor 4 GiB at all', () => {
    const canister = install();
    expect(errorOf(() => canister.update('run', program(['grow', (3 * GiB) / PAGE]))).errorCode).toBe(
      'IC0539',
    );
    expect(numberIn(canister.query('try', program(['grow', (3 * GiB) / PAGE])))).toBe(1);
    expect(numberIn(canister.query('try', program(['grow', (4 * GiB) / PAGE])))).toBe(-1);
  });
});

describe('stable memory', () => {
  it('is read and written on both sides of 4 GiB, up to 500 GiB', () => {
    const canister = install();
    canister.update('run', program(['stableGrow', (500 * GiB) / PAGE], ['init', 5000]));
    for (const offset of [4 * GiB - 2, 500 * GiB - 5]) {
      canister.update('run', program(['stableWrite', offset, 5000, 5]));
      expect(Buffer.from(canister.readStable(offset - 1, 6)).toString()).toBe('\0hello');
      expect(numberIn(canister.query('try', program(['stableRead', offset, 6000, 5], ['load', 6004])))).toBe(
        0x6f,
      );
    }
    expect(canister.readStable(0, 3)).toEqual(new Uint8Array(3));
    expect(numberIn(canister.update('run', program(['stableGrow', 1])))).toBe(-1);
    expect(() => canister.update('run', program(['stableRead', 500 * GiB - 1, 0, 2]))).toThrow(
      'stable memory out of bounds',
    );
    expect(() => canister.readStable(500 * GiB, 1)).toThrow(RangeError);
  });

  it('can be made to refuse growth', () => {
    const canister = install();
    faultsOf(canister).maxStablePages = 2;
    expect(numberIn(canister.update('run', program(['stableGrow', 2])))).toBe(0);
    expect(numberIn(canister.update('run', program(['stableGrow', 1])))).toBe(-1);
  });

  it('lets a query access 1 GiB and an update 2 GiB, counted in blocks of 4 KiB', () => {
    const canister = new LocalHost().install(
      watCanister(`
        (func (export "canister_init") (drop (call $ic0.stable64_grow (i64.const 40000))))
        (func (export "canister_query query") (export "canister_update update") (local $left i64)
          (call $arg (i32.const 0))
          (local.set $left (i64.load (i32.const 0)))
          (loop $next
            (call $ic0.stable64_read (i64.const 8) (i64.mul (local.get $left) (i64.const 4096)) (i64.const 1))
            (br_if $next (i32.wrap_i64 (local.tee $left (i64.sub (local.get $left) (i64.const 1))))))
          (call $ic0.msg_reply))`),
    );
    expect(canister.query('query', numbers(GiB / 4096)).pages.stableTouched).toBe(GiB / PAGE + 1);
    expect(errorOf(() => canister.query('query', numbers(GiB / 4096 + 1))).errorCode).toBe('IC0524');
    expect(() => canister.update('update', numbers((2 * GiB) / 4096 + 1))).toThrow('limit 2097152 KB');
  });
});

describe('pages', () => {
  const prepare = program(['grow', 9], ['stableGrow', 9]);
  const work = program(
    ['load', 2 * PAGE],
    ['load', 2 * PAGE + 9000],
    ['store8', 3 * PAGE, 1],
    ['copy', 5 * PAGE - 1, 7 * PAGE, 2],
    ['stableRead', PAGE - 1, 8 * PAGE, 2],
    ['stableWrite', 4 * PAGE, 9 * PAGE, 1],
  );

  it('are counted afresh for each call, and cost 80,000 to touch and as much again to write', () => {
    const [free, charged] = [false, true].map((pageCharges) => {
      const canister = install({ pageCharges });
      canister.update('run', prepare);
      canister.update('run', work);
      return canister.update('run', work);
    });
    expect(free.pages).toEqual({ heapTouched: 8, heapWritten: 5, stableTouched: 3, stableWritten: 1 });
    expect(charged.pages).toEqual(free.pages);
    expect(charged.instructions - free.instructions).toBe(17 * 80_000);
  });

  it('cost nothing to write in a query, replicated or not, unless it is composite', () => {
    const write = '(i32.store (i32.const 0) (i32.const 1)) (call $ic0.msg_reply)';
    const code = watCanister(`
      (func (export "canister_query plain") ${write})
      (func (export "canister_composite_query composite") ${write})`);
    const [free, charged] = [false, true].map((pageCharges) => new LocalHost({ pageCharges }).install(code));
    const pagesPaid = (call) => (call(charged).instructions - call(free).instructions) / 80_000;
    expect(pagesPaid((canister) => canister.query('plain'))).toBe(1);
    expect(pagesPaid((canister) => canister.update('plain'))).toBe(1);
    expect(pagesPaid((canister) => canister.query('composite'))).toBe(2);
  });
});
