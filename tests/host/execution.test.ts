import { CallRejected, LocalHost, testPrincipal } from 'cistern-db/testing';
import { describe, expect, it } from 'vitest';
import { faultsOf, pauseTimers } from '../../packages/testing/src/faults.ts';
import { enableProfiling, profile } from '../../packages/testing/src/profile.ts';
import { errorOf } from '../support/error-of.ts';
import { numberIn, numbers, wat, watCanister } from '../support/wat.ts';

const MiB = 2 ** 20;
const install = (fields, options = {}) => new LocalHost(options).install(watCanister(fields));
const method = (code) => `(func (export "canister_update update") (export "canister_query query") ${code})`;
const EMPTY = new Uint8Array();

describe('the meter', () => {
  // Entering the method costs 1, and its call to msg_reply 5 + 500.
  const costOf = (code) =>
    install(`(func $empty) ${method(`${code} (call $ic0.msg_reply)`)}`).query('query').instructions - 506;

  it.each([
    ['', 0],
    ['(drop (i32.div_u (i32.const 4) (i32.const 2)))', 13],
    ['(drop (f64.sqrt (f64.convert_i32_u (i32.const 4))))', 26],
    ['(drop (i32.trunc_f64_s (f64.min (f64.const 1) (f64.const 2))))', 41],
    ['(call $empty)', 6],
    ['(drop (memory.grow (memory.size)))', 321],
    ['(memory.fill (i32.const 0) (i32.const 0) (i32.const 1000))', 1103],
    ['(if (i32.const 0) (then (drop (memory.size))))', 3],
    [
      '(local i32) (loop $l (br_if $l (i32.ne (local.tee 0 (i32.add (local.get 0) (i32.const 1))) (i32.const 10))))',
      80,
    ],
    ['(call $ic0.msg_reply_data_append (i32.const 0) (i32.const 10))', 1007],
    ['(call $ic0.msg_arg_data_copy (i32.const 0) (i32.const 0) (i32.const 6))', 514],
    [
      '(drop (call $ic0.stable64_grow (i64.const 1))) (call $ic0.stable64_write (i64.const 0) (i64.const 0) (i64.const 9))',
      144,
    ],
  ])('charges for %j', (code, instructions) => {
    expect(costOf(code)).toBe(instructions);
  });

  it('is what performance_counter reads, with page charges if they are on', () => {
    const code = method(
      '(drop (i32.load (i32.const 0))) (call $reply_number (call $ic0.performance_counter (i32.const 0)))',
    );
    expect(numberIn(install(code).query('query'))).toBe(215);
    expect(numberIn(install(code, { pageCharges: true }).query('query'))).toBe(80_215);
  });

  it('stops a query at 5 billion instructions, an update at 40, an upgrade at 300 and inspect_message at 0.2', () => {
    const spin = `(loop $l ${'(data.drop $d) '.repeat(500)} (br $l))`;
    const shared = '(data $d "")';
    const canister = install(`${shared} ${method(spin)} (func (export "canister_pre_upgrade") ${spin})`);
    expect(errorOf(() => canister.query('query'))).toMatchObject({
      errorCode: 'IC0522',
      cost: { instructions: 5e9 },
    });
    expect(() => canister.update('query')).toThrow('limit of 5000000000 instructions');
    expect(() => canister.update('update')).toThrow('limit of 40000000000 instructions');
    expect(errorOf(() => canister.upgrade(wat(''))).cost.instructions).toBe(300e9);
    const inspected = install(`${shared} (func (export "canister_inspect_message") ${spin})`);
    expect(() => inspected.update('any')).toThrow('limit of 200000000 instructions');
  });

  it('turns endless recursion into a trap', () => {
    expect(() => install(`(func $f (call $f)) ${method('(call $f)')}`).query('query')).toThrow(
      'stack overflow',
    );
  });

  it('takes cycles for an update, also one that traps, and none for a query', () => {
    const canister = install(
      method('(if (call $ic0.msg_arg_data_size) (then (unreachable))) (call $ic0.msg_reply)'),
    );
    const before = canister.cycles;
    expect(canister.query('query', EMPTY).cycles).toBe(0);
    const { cycles, instructions } = canister.update('update', EMPTY);
    expect(cycles).toBe(1_200_000 + 2_000 * 'update'.length + 5_000_000 + instructions);
    const { cost } = errorOf(() => canister.update('update'));
    expect(cost.cycles).toBeGreaterThan(6_200_000);
    expect(before - canister.cycles).toBe(BigInt(cycles + cost.cycles));

    canister.cycles = 1_000n;
    expect(errorOf(() => canister.update('update', EMPTY))).toMatchObject({
      rejectCode: 2,
      errorCode: 'IC0207',
    });
  });

  it('can profile by function, without changing the count', () => {
    const wasm = watCanister(`
      (func $fill (export "fill") (memory.fill (i32.const 0) (i32.const 0) (i32.const 1000)))
      (func (export "canister_query query") (call $fill) (call $fill) (call $ic0.msg_reply))`);
    const canister = enableProfiling(new LocalHost().create());
    canister.install(wasm);
    canister.query('query');
    expect(profile(canister, () => canister.query('query'))).toEqual([
      { name: 'fill', instructions: 2208, calls: 2 },
      { name: 'ic0.msg_reply', instructions: 500 },
      { name: 'canister_query query', instructions: 16, calls: 1 },
    ]);
    expect(canister.query('query').instructions).toBe(2724);
    expect(new LocalHost().install(wasm).query('query').instructions).toBe(2724);
  });
});

describe('a call', () => {
  it.each([
    ['a trap', '(call $ic0.trap (i32.const 0) (i32.const 2))', 5, "with message: 'no'"],
    ['a trap after the reply', '(call $ic0.msg_reply) (unreachable)', 5, 'unreachable'],
    ['a reject', '(call $ic0.msg_reject (i32.const 0) (i32.const 2))', 4, /^no$/],
    ['silence', '', 5, 'did not reply'],
    ['two replies', '(call $ic0.msg_reply) (call $ic0.msg_reply)', 5, 'already replied'],
    [
      'reading past the argument',
      '(call $ic0.msg_arg_data_copy (i32.const 0) (i32.const 1) (i32.const 6))',
      5,
      'past the end',
    ],
    ['replying from outside the heap', '(call $reply (i32.const -1) (i32.const 2))', 5, 'outside the heap'],
    ['33 certified bytes', '(call $ic0.certified_data_set (i32.const 0) (i32.const 33))', 5, '32 allowed'],
  ])('is rejected for %s', (_, code, rejectCode, message) => {
    const canister = install(`(data (i32.const 0) "no") ${method(code)}`);
    const error = errorOf(() => canister.update('update'));
    expect(error).toBeInstanceOf(CallRejected);
    expect(error.rejectCode).toBe(rejectCode);
    expect(error.message).toMatch(message);
  });

  it('needs a method of its kind', () => {
    const canister = install(`${method('')} (func (export "canister_composite_query composite"))`);
    expect(() => canister.update('other')).toThrow("no update method 'other'");
    expect(() => canister.query('update')).toThrow("no query method 'update'");
    expect(() => canister.update('composite')).toThrow('Composite query cannot');
  });

  it.each([
    ['(call $ic0.certified_data_set (i32.const 0) (i32.const 1))', ['update']],
    ['(drop (call $ic0.global_timer_set (i64.const 0)))', ['update']],
    ['(call $ic0.msg_cycles_available128 (i32.const 0))', ['update', 'replicated query']],
    ['(drop (call $ic0.msg_method_name_size))', ['inspect']],
    ['(drop (call $ic0.msg_reject_code))', []],
    ['(drop (call $ic0.msg_deadline))', ['update', 'replicated query', 'query']],
    ['(drop (call $ic0.time))', ['update', 'replicated query', 'query', 'inspect']],
    ['(drop (call $ic0.stable64_size))', ['update', 'replicated query', 'query', 'inspect', 'start']],
  ])('may use %s only in %j', (code, allowed) => {
    const answering = method(`${code} (call $ic0.msg_reply)`);
    const inspect = `(func (export "canister_inspect_message") ${code} (call $ic0.accept_message))`;
    const attempts = {
      update: () => install(answering).update('update'),
      'replicated query': () => install(answering).update('query'),
      query: () => install(answering).query('query'),
      inspect: () => install(`${inspect} ${method('(call $ic0.msg_reply)')}`).update('update'),
      start: () => install(`(func $start ${code}) (start $start)`),
    };
    for (const [context, attempt] of Object.entries(attempts)) {
      if (allowed.includes(context)) expect(attempt, context).not.toThrow();
      else expect(attempt, context).toThrow('cannot be executed in');
    }
  });

  it('may carry 2 MiB in, 2 MiB out of an update and 3 MiB out of a query', () => {
    const canister = install(
      method(`
        (drop (memory.grow (i32.const 50)))
        (call $ic0.msg_arg_data_copy (i32.const 0) (i32.const 0) (i32.const 4))
        (call $reply (i32.const 0) (i32.load (i32.const 0)))`),
    );
    expect(canister.update('update', numbers(2 * MiB)).reply.length).toBe(2 * MiB);
    expect(() => canister.update('query', numbers(2 * MiB + 1))).toThrow('cannot be larger than 2097152');
    expect(canister.query('query', numbers(3 * MiB)).reply.length).toBe(3 * MiB);
    expect(() => canister.query('query', numbers(3 * MiB + 1))).toThrow('cannot be larger than 3145728');
    expect(canister.update('update', new Uint8Array(2 * MiB - 6)).reply.length).toBe(0);
    expect(() => canister.update('update', new Uint8Array(2 * MiB - 5))).toThrow('too large');
  });

  it('knows its caller, and whether that is a controller', async () => {
    const canister = install(
      method(`
        (call $ic0.msg_caller_copy (i32.const 1) (i32.const 0) (call $ic0.msg_caller_size))
        (i32.store8 (i32.const 0) (call $ic0.is_controller (i32.const 1) (call $ic0.msg_caller_size)))
        (call $reply (i32.const 0) (i32.add (call $ic0.msg_caller_size) (i32.const 1)))`),
    );
    const alice = testPrincipal('alice');
    expect([...canister.query('query').reply]).toEqual([0, 4]);
    expect([...(await canister.transport(alice).update('update', EMPTY))]).toEqual([
      0,
      ...alice.toUint8Array(),
    ]);
    canister.controllers = [alice.toText()];
    expect([...(await canister.transport(alice).query('query', EMPTY))]).toEqual([
      1,
      ...alice.toUint8Array(),
    ]);
    await expect(canister.transport().query('other', EMPTY)).rejects.toMatchObject({ rejectCode: 5 });
  });

  it('is refused by a stopped canister', () => {
    const canister = install(method('(call $ic0.msg_reply)'));
    canister.stop();
    expect(() => canister.update('update')).toThrow('is stopped');
    expect(() => canister.query('query')).toThrow('is stopped');
    canister.start();
    expect(canister.update('update').reply).toEqual(EMPTY);
  });

  it('leaves its prints and its trap in the log, unless it is a query', () => {
    const heard = [];
    const code =
      '(call $ic0.debug_print (i32.const 0) (i32.const 2)) (call $ic0.trap (i32.const 2) (i32.const 2))';
    const canister = install(`(data (i32.const 0) "hino") ${method(code)}`, {
      onLog: (line) => heard.push(line),
    });
    errorOf(() => canister.query('query'));
    errorOf(() => canister.update('update'));
    expect(canister.logs.map(({ message }) => message)).toEqual(['hi', '[TRAP]: no']);
    expect(heard).toEqual(['hi', '[TRAP]: no', 'hi', '[TRAP]: no']);
  });
});

// Counts in the heap. `bump` also copies the count to stable memory.
const COUNTER = `
  (func $bump (i64.store (i32.const 8) (i64.add (i64.load (i32.const 8)) (i64.const 1))))
  (func (export "canister_query count") (call $reply_number (i64.load (i32.const 8))))
  (func $save
    (drop (call $ic0.stable64_grow (i64.const 1)))
    (call $ic0.stable64_write (i64.const 0) (i64.const 8) (i64.const 8)))
  (func (export "canister_update bump") (call $bump) (call $save) (call $ic0.msg_reply))`;
const count = (canister) => numberIn(canister.query('count'));

describe('inspect_message', () => {
  const inspect = `(func (export "canister_inspect_message")
    (call $bump)
    (if (i32.eqz (call $ic0.msg_arg_data_size)) (then (call $ic0.accept_message))))`;

  it('turns ingress away at no cost, and keeps nothing', () => {
    const canister = install(COUNTER + inspect);
    const before = canister.cycles;
    expect(errorOf(() => canister.update('bump')).rejectCode).toBe(4);
    expect(canister.cycles).toBe(before);
    canister.update('bump', EMPTY);
    expect(count(canister)).toBe(1);
  });

  it('does not see a call from a canister', () => {
    const canister = install(COUNTER + inspect);
    canister.update('bump', undefined, { fromCanister: true });
    expect(count(canister)).toBe(1);
  });
});

describe('an injected trap', () => {
  it('undoes the call wherever it strikes, and strikes once', () => {
    const canister = install(COUNTER);
    const { instructions } = canister.update('bump');
    for (let after = 0; after < instructions; after += 7) {
      faultsOf(canister).trapAfter = after;
      expect(() => canister.update('bump')).toThrow('a fault was injected');
      expect([count(canister), canister.stableBytes, canister.readStable(0, 1)[0]]).toEqual([1, 65536, 1]);
    }
    faultsOf(canister).trapAfter = instructions;
    canister.update('bump');
    expect(() => canister.update('bump')).toThrow('a fault was injected');
    expect(count(canister)).toBe(2);
  });
});

describe('an upgrade', () => {
  const saving = `${COUNTER} (func (export "canister_pre_upgrade") (call $bump) (call $save))`;

  it('keeps stable memory and drops the heap, while a reinstall drops both', () => {
    const canister = install(saving);
    canister.update('bump');
    const cost = canister.upgrade(watCanister(COUNTER));
    expect([count(canister), canister.readStable(0, 1)[0]]).toEqual([0, 2]);
    expect(cost.cycles).toBe(5_000_000 + cost.instructions + cost.compileInstructions);
    canister.install(watCanister(COUNTER));
    expect(canister.stableBytes).toBe(0);
  });

  it('runs the start function, then post_upgrade with its argument', () => {
    const canister = install(COUNTER);
    const hooks = `(start $bump) (func (export "canister_init") (unreachable))
      (func (export "canister_post_upgrade") (call $arg (i32.const 9)))`;
    canister.upgrade(watCanister(COUNTER + hooks), { arg: Uint8Array.of(1) });
    expect(count(canister)).toBe(257);
  });

  it('leaves the old code, heap and stable memory if it traps', () => {
    const canister = install(saving);
    canister.update('bump');
    const failing = watCanister(
      `${COUNTER} (func (export "canister_post_upgrade") (export "canister_init") (call $save) (unreachable))`,
    );
    expect(() => canister.upgrade(failing)).toThrow('unreachable');
    expect(() => canister.install(failing)).toThrow('unreachable');
    expect([count(canister), canister.stableBytes, canister.readStable(0, 1)[0]]).toEqual([1, 65536, 1]);
    canister.update('bump');
    expect(count(canister)).toBe(2);
  });

  it('is for controllers only', () => {
    const upgrade = () => install(COUNTER).upgrade(wat(''), { sender: testPrincipal('alice') });
    expect(errorOf(upgrade).errorCode).toBe('IC0512');
  });
});

describe('the global timer', () => {
  const wasm = watCanister(`${COUNTER}
    (func (export "canister_init") (drop (call $ic0.global_timer_set (i64.add (call $ic0.time) (i64.const 1000000000)))))
    (func (export "canister_global_timer") (call $bump))
    (func (export "canister_query time") (call $reply_number (i64.div_u (call $ic0.time) (i64.const 1000000))))`);

  it('fires once, when the clock reaches it', () => {
    const host = new LocalHost({ time: new Date(5_000) });
    const canister = host.install(wasm);
    const counts = [999, 1, 5_000].map((step) => (host.advanceTime(step), count(canister)));
    expect(counts).toEqual([0, 1, 1]);
    expect([numberIn(canister.query('time')), host.time.getTime()]).toEqual([11_000, 11_000]);
    expect(() => host.advanceTime(-1)).toThrow('only moves forward');
  });

  it('is cleared by an upgrade', () => {
    const host = new LocalHost();
    const canister = host.install(wasm);
    canister.upgrade(wasm);
    host.advanceTime(2_000);
    expect(count(canister)).toBe(0);
  });

  it('waits while timers are paused, and then fires before the next update', () => {
    const host = new LocalHost();
    const canister = host.install(wasm);
    const resume = pauseTimers(host);
    host.advanceTime(2_000);
    resume();
    expect(count(canister)).toBe(0);
    canister.update('bump');
    expect(canister.readStable(0, 1)[0]).toBe(2);
  });
});
