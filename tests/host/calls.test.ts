import { Principal } from '@dfinity/principal';
import { LocalHost } from 'cistern-db/testing';
import { describe, expect, it } from 'vitest';
import { networkOf } from '../../packages/testing/src/faults.ts';
import { numberIn, watCanister } from '../support/wat.ts';

const [SERVED, SENT, ANSWERED, CLEANED] = [100, 108, 116, 124];
const bump = (address) =>
  `(i64.store (i32.const ${address}) (i64.add (i64.load (i32.const ${address})) (i64.const 1)))`;

// `relay` calls the canister and method that its argument names. It answers with the reject code, then the reply.
const wasm = watCanister(`
  (table funcref (elem $replied $rejected $cleanup $trap))
  (func $send (param $onReply i32) (result i32)
    (call $arg (i32.const 0))
    ${bump(SENT)}
    (call $ic0.call_new (i32.const 8) (i32.load8_u (i32.const 0)) (i32.const 40) (i32.load8_u (i32.const 1))
      (local.get $onReply) (i32.const 0) (i32.const 1) (i32.const 0))
    (call $ic0.call_on_cleanup (i32.const 2) (i32.const 0))
    (if (i32.load16_u (i32.const 2)) (then (call $ic0.call_with_best_effort_response (i32.load16_u (i32.const 2)))))
    (if (i32.load (i32.const 4)) (then (call $ic0.call_cycles_add128 (i64.const 0) (i64.load32_u (i32.const 4)))))
    (call $ic0.call_perform))
  (func $replied (param i32)
    ${bump(ANSWERED)}
    (i32.store8 (i32.const 200) (call $ic0.msg_reject_code))
    (call $arg (i32.const 201))
    (call $reply (i32.const 200) (i32.add (call $ic0.msg_arg_data_size) (i32.const 1))))
  (func $rejected (param i32)
    ${bump(ANSWERED)}
    (i32.store8 (i32.const 200) (call $ic0.msg_reject_code))
    (call $reply (i32.const 200) (i32.const 1)))
  (func $cleanup (param i32) ${bump(CLEANED)})
  (func $trap (param i32) ${bump(ANSWERED)} (unreachable))
  (func (export "canister_update relay") (export "canister_composite_query compose") (drop (call $send (i32.const 0))))
  (func (export "canister_update relay_then_trap") (drop (call $send (i32.const 0))) (unreachable))
  (func (export "canister_update trap_in_callback") (drop (call $send (i32.const 3))))
  (func (export "canister_query relay_in_query") (drop (call $send (i32.const 0))))
  (func (export "canister_update flood") (local $sent i64)
    (loop $more (if (i32.eqz (call $send (i32.const 3)))
      (then (local.set $sent (i64.add (local.get $sent) (i64.const 1))) (br $more))))
    (call $reply_number (local.get $sent)))

  (func (export "canister_update serve") (export "canister_query peek") ${bump(SERVED)} (call $reply (i32.const ${SERVED}) (i32.const 1)))
  (func (export "canister_update fail") (unreachable))
  (func (export "canister_update take_300") (call $ic0.msg_cycles_accept128 (i64.const 0) (i64.const 300) (i32.const 200)) (call $ic0.msg_reply))
  (func (export "canister_update caller")
    (call $ic0.msg_caller_copy (i32.const 200) (i32.const 0) (call $ic0.msg_caller_size))
    (call $reply (i32.const 200) (call $ic0.msg_caller_size)))
  (func (export "canister_query counts") (call $reply (i32.const ${SERVED}) (i32.const 32)))`);

function to(callee, method, { timeout = 0, cycles = 0 } = {}) {
  const arg = Buffer.alloc(64);
  arg.set([callee.toUint8Array().length, method.length]);
  arg.writeUInt16LE(timeout, 2);
  arg.writeUInt32LE(cycles, 4);
  arg.set(callee.toUint8Array(), 8);
  arg.write(method, 40);
  return arg;
}

function setUp(options = {}) {
  const host = new LocalHost(options);
  const [a, b] = [host.install(wasm), host.install(wasm)];
  const relay = (...target) => [...a.update('relay', to(...target)).reply];
  const start = (settings = {}) =>
    a
      .transport()
      .update('relay', to(b.id, 'serve', settings))
      .then((reply) => [...reply]);
  return { host, a, b, relay, start, network: networkOf(host) };
}

function countsOf(canister) {
  const [served, sent, answered, cleaned] = [...new BigInt64Array(canister.query('counts').reply.buffer)].map(
    Number,
  );
  return { served, sent, answered, cleaned };
}

describe('a call between canisters', () => {
  it('brings back the reply or the reject code', () => {
    const { a, b, relay } = setUp();
    expect(relay(b.id, 'serve')).toEqual([0, 1]);
    expect(relay(b.id, 'caller')).toEqual([0, ...a.id.toUint8Array()]);
    expect(relay(b.id, 'fail')).toEqual([5]);
    expect(relay(Principal.fromUint8Array(Uint8Array.of(1, 1)), 'serve')).toEqual([3]);
    b.stop();
    expect(relay(b.id, 'serve')).toEqual([5]);
  });

  it('is not sent by an execution that traps, nor by a query', () => {
    const { a, b } = setUp();
    expect(() => a.update('relay_then_trap', to(b.id, 'serve'))).toThrow('unreachable');
    expect(() => a.update('relay_in_query', to(b.id, 'serve'))).toThrow('"ic0.call_new" cannot be executed');
    expect(countsOf(b).served).toBe(0);
  });

  it('undoes only the callback that traps, and runs the cleanup', () => {
    const { a, b } = setUp();
    expect(() => a.update('trap_in_callback', to(b.id, 'serve'))).toThrow('unreachable');
    expect(countsOf(a)).toMatchObject({ sent: 1, answered: 0, cleaned: 1 });
    expect(countsOf(b).served).toBe(1);
  });

  it('moves the cycles that are accepted, refunds the rest, and charges the caller for the call', () => {
    const { a, b } = setUp();
    const [aBefore, bBefore] = [a.cycles, b.cycles];
    const { cycles, instructions } = a.update('relay', to(b.id, 'take_300', { cycles: 1_000 }), {
      fromCanister: true,
    });
    expect(cycles).toBe(2 * 5_000_000 + instructions + 260_000 + 1_000 * 'take_300'.length);
    expect(aBefore - a.cycles).toBe(BigInt(cycles + 300));
    const paidByCallee = bBefore - b.cycles;
    expect(paidByCallee).toBe(BigInt(b.update('take_300', undefined, { fromCanister: true }).cycles - 300));
  });

  it('fails at once when 500 are outstanding', () => {
    const { a, b } = setUp();
    expect(numberIn(a.update('flood', to(b.id, 'serve')))).toBe(500);
    expect(countsOf(b).served).toBe(500);
  });

  it('gets new randomness from raw_rand each time, as the seed decides', () => {
    const draws = (seed) => {
      const { relay } = setUp({ seed });
      return [1, 2].map(() =>
        Buffer.from(relay(Principal.managementCanister(), 'raw_rand').slice(-32)).toString('hex'),
      );
    };
    expect(draws(1)).toEqual(draws(1));
    expect(new Set([...draws(1), ...draws(2)]).size).toBe(4);
  });
});

describe('a composite query', () => {
  it('calls queries only, and keeps nothing', () => {
    const { a, b } = setUp();
    expect([...a.query('compose', to(b.id, 'peek')).reply]).toEqual([0, 1]);
    expect([...a.query('compose', to(b.id, 'serve')).reply]).toEqual([5]);
    expect([countsOf(a), countsOf(b)]).toEqual(
      Array(2).fill({ served: 0, sent: 0, answered: 0, cleaned: 0 }),
    );
  });
});

describe('a message that is held back', () => {
  it('can overtake another', async () => {
    const { start, network } = setUp();
    network.hold = ({ kind }) => kind === 'request';
    const [first, second] = [start(), start()];
    network.held[1].deliver();
    network.release();
    expect([await first, await second]).toEqual([
      [0, 2],
      [0, 1],
    ]);
  });

  it('keeps its canister stopping, and a synchronous call from returning', () => {
    const { a, b, relay, network } = setUp();
    network.hold = () => true;
    expect(() => relay(b.id, 'serve')).toThrow('held back');
    a.stop();
    expect(a.status).toBe('stopping');
    network.release();
    expect(a.status).toBe('stopped');
    a.start();
    expect(countsOf(a).answered).toBe(1);
  });

  it('ends a bounded wait with SYS_UNKNOWN after at most 300 seconds, and its late reply is dropped', async () => {
    const { host, a, b, start, network } = setUp();
    network.hold = ({ kind }) => kind === 'response';
    const call = start({ timeout: 1_000 });
    host.advanceTime(299_999);
    expect(countsOf(a).answered).toBe(0);
    host.advanceTime(1);
    expect(await call).toEqual([6]);
    network.release();
    expect([countsOf(a).answered, countsOf(b).served]).toEqual([1, 1]);
  });

  it('can still be served after its caller has given up', async () => {
    const { b, start, network } = setUp();
    network.hold = () => true;
    const call = start({ timeout: 10 });
    network.held[0].timeOut();
    expect([await call, countsOf(b).served]).toEqual([[6], 0]);
    network.release();
    expect(countsOf(b).served).toBe(1);
  });

  it('can be lost, in the ways that the IC allows', async () => {
    const { host, b, start, network } = setUp();
    network.hold = () => true;
    const [bounded, unbounded] = [start({ timeout: 10 }), start()];
    network.held[0].drop();
    network.held[0].drop();
    host.advanceTime(10_000);
    expect([await bounded, await unbounded, countsOf(b).served]).toEqual([[6], [2], 0]);

    void start();
    network.held[0].deliver();
    expect(() => network.held[0].drop()).toThrow('never lost');
    expect(() => network.held[0].timeOut()).toThrow('never times out');
  });
});
