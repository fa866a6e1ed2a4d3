import { IDL } from '@dfinity/candid';
import { LocalHost } from 'cistern-db/testing';
import { expect, test } from 'vitest';
import { buildFixture } from '../support/build.ts';
import { EXPECTED } from './bridge-checks.ts';
import { probeEngine } from './probe-kernel.ts';

const { wasm } = await buildFixture('bridge', { engine: probeEngine, heapMiB: 4 });
const host = new LocalHost({ pageCharges: false });
const canister = host.install(wasm);
const NO_ARGUMENTS = IDL.encode([], []);
const json = ({ reply }) => JSON.parse(IDL.decode([IDL.Text], reply)[0]);

test('the bridge gives the same results as in Node, at init and in a query', () => {
  expect(json(canister.query('checkedAtInit', NO_ARGUMENTS))).toEqual(EXPECTED);
  expect(json(canister.query('checkInQuery', NO_ARGUMENTS))).toEqual(EXPECTED);
});

test('it works in inspect_message and in callbacks, where real reject messages still arrive', () => {
  const { afterReply, afterReject, reject } = json(canister.update('checkInCallbacks', NO_ARGUMENTS));
  expect(JSON.parse(afterReply)).toEqual(EXPECTED);
  expect(JSON.parse(afterReject)).toEqual(EXPECTED);
  expect(reject).toContain("no update method 'missing'");
});

test('real uses of the borrowed system calls reach the IC', () => {
  const certify = (length) =>
    canister.update('certifyAndLog', IDL.encode([IDL.Vec(IDL.Nat8)], [new Uint8Array(length)]));
  certify(32);
  expect(canister.logs.map(({ message }) => message)).toEqual(['"certifying"']);
  expect(() => certify(33)).toThrow(/certified/i);
  expect(() => certify(65536)).toThrow(/certified/i);
});

test('a crossing costs under 10,000 instructions, and text moves at native speed', () => {
  const { perByteIn, perByteOut, ...crossings } = json(canister.query('costs', NO_ARGUMENTS));
  expect(Math.max(...Object.values(crossings))).toBeLessThan(10_000);
  expect(Math.max(perByteIn, perByteOut)).toBeLessThan(50);
});

test('a stack overflow traps, and the canister goes on', () => {
  expect(() => canister.update('takeStack', IDL.encode([IDL.Nat32], [3 << 20]))).toThrow(/trap/i);
  expect(json(canister.query('checkInQuery', NO_ARGUMENTS))).toEqual(EXPECTED);
});

// JavaScript's first room holds about 150 of these texts.
test.each([
  [64, 0],
  [200, 0],
  [64, 136],
])("filling the engine's heap leaves JavaScript's alone, with %i texts before and %i after", (...counts) => {
  const { reply } = host.install(wasm).update('fillBothHeaps', IDL.encode([IDL.Nat32, IDL.Nat32], counts));
  const [[blocks, intact]] = IDL.decode([IDL.Tuple(IDL.Nat32, IDL.Bool)], reply);
  expect(blocks).toBeGreaterThan(55);
  expect(blocks).toBeLessThanOrEqual(64);
  expect(intact).toBe(true);
});

test("JavaScript that outgrows its 16 MiB makes the memory cover the engine's heap, until an upgrade", () => {
  const MiB = 2 ** 20;
  const fresh = host.install(wasm);
  const atStart = fresh.heapBytes;
  const growthAfter = (bytes) => {
    fresh.update('allocate', IDL.encode([IDL.Nat32], [bytes]));
    return fresh.heapBytes - atStart;
  };
  expect(growthAfter(8 * MiB)).toBe(0);
  // Of the engine's 4 MiB, less than one was in use.
  expect(growthAfter(16 * MiB)).toBeGreaterThan((16 + 3) * MiB);
  fresh.upgrade(wasm);
  expect(fresh.heapBytes).toBeLessThanOrEqual(atStart);
});
