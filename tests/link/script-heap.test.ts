// The allocator that the linker puts under QuickJS, driven directly.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { functionNamed, indexOfFunction } from '../../packages/linker/src/azle-functions.ts';
import {
  azleTemplate,
  engineModule,
  linkCanister,
  packBlocks,
  Trace,
} from '../../packages/linker/src/index.ts';
import { shortenInterpreterLoop } from '../../packages/linker/src/interpreter-loop.ts';
import { leaveOutFileSystem } from '../../packages/linker/src/link/file-system.ts';
import { parseModule } from '../../packages/linker/src/wasm/index.ts';
import { exportMethods, injectJavaScript } from '../../packages/toolchain/src/bundle/inject.ts';
import { findUsedBlocks } from '../../packages/toolchain/src/sample-run/sample-run.ts';
import { Stage } from '../../packages/toolchain/src/sample-run/stage.ts';
import { wat } from '../support/wat.ts';

const SCRIPT = `
  const grown = [];
  for (let n = 0; n < 300; n++) grown.push({ n, text: 'x'.repeat(n), list: [n] });
  globalThis.check = () => {
    for (const item of grown) { item.list.push(...item.text); item['more' + (item.n % 7)] = item.text + '!'; }
    const byKey = new Map(grown.flatMap((item) => [[item, item.n], [item.n + 0.5, item], [item.text, item.n]]));
    const isSound = grown.every((item, n) => item.list.join('') === n + item.text && item['more' + (n % 7)].length === n + 1
      && byKey.get(item) === n && byKey.get(n + 0.5) === item && byKey.get('x'.repeat(n)) === n);
    _azleIc.msgReply(Uint8Array.of(isSound ? 1 : 0));
  };`;
const message = (entry, text = '') => ({ entry, caller: Uint8Array.of(4), argument: Buffer.from(text) });

const { module, areas, heapEnd } = linkCanister(azleTemplate(), engineModule());
injectJavaScript(module, `${SCRIPT} globalThis._azleCanisterClassMeta = { callbacks: [check] };`);
exportMethods(module, { queries: [{ name: 'check', index: 0 }], updates: [] });

// Every block that the first calls use is packed, so they grow and free packed blocks.
const trace = new Trace(module, heapEnd);
const traced = new Stage(trace.module);
traced.start(message('init'));
trace.begin(traced.memory);
traced.send(message('query check'));
const used = trace.takeUsed(traced.memory);
packBlocks(module, areas, [...used, ...used.slice(0, 50)]);

for (const name of ['malloc', 'calloc', 'realloc', 'free', 'memmove'])
  module.exports.push({ name, kind: 'function', index: indexOfFunction(module, name) });
const stage = new Stage(module);
stage.start(message('init'));
const bytesAt = (address, length) => Buffer.from(stage.memory.buffer, address, length);

test('packed blocks keep their content as they grow and go', () => {
  expect(used.length).toBeGreaterThan(1000);
  expect(bytesAt(areas.packed, areas.end - areas.packed).includes('x'.repeat(299))).toBe(true);
  expect([...stage.send(message('query check'))]).toEqual([1]);
});

test('no block overlaps another, in the nursery or beyond it', () => {
  const { malloc, calloc, realloc, free } = stage.exports;
  const size = fc.oneof(
    fc.integer({ min: 1, max: 80 }),
    fc.integer({ min: 2020, max: 2070 }),
    fc.constant(9000),
  );
  const steps = fc.sample(fc.tuple(fc.nat(3), fc.nat(399), size), { seed: 1, numRuns: 20_000 });
  const blocks = new Map();
  const filled = (address, length, byte) => bytesAt(address, length).equals(Buffer.alloc(length, byte));
  const places = new Set();
  for (const [action, name, length] of steps) {
    const old = blocks.get(name);
    const byte = (name % 255) + 1;
    if (old && !filled(old.address, old.length, byte)) throw new Error(`Block ${name} was overwritten.`);
    if (action > 0) free(old?.address ?? 0);
    blocks.delete(name);
    if (action === 3) continue;
    const address =
      action === 0 ? realloc(old?.address ?? 0, length) : action === 1 ? malloc(length) : calloc(length, 1);
    const kept = action === 0 ? Math.min(length, old?.length ?? 0) : 0;
    if (address % 16 !== 0 || !filled(address, kept, byte) || (action === 2 && !filled(address, length, 0)))
      throw new Error(`Block ${name} starts out wrong.`);
    bytesAt(address, length).fill(byte);
    blocks.set(name, { address, length });
    places.add(
      address >= areas.end ? 'beyond' : address > areas.nursery && address < areas.freeLists && 'nursery',
    );
  }
  expect(places).toEqual(new Set(['nursery', 'beyond']));
  expect([calloc(2 ** 16, 2 ** 16), malloc(-1)]).toEqual([0, 0]);
});

test('a copy of any short length is right, though its ends overlap', () => {
  const start = stage.exports.malloc(200);
  for (let length = 0; length <= 40; length++) {
    for (const shift of [-41, -7, -1, 0, 1, 5, 41]) {
      const expected = Buffer.from(Array.from({ length: 200 }, (_, n) => n));
      expected.copy(bytesAt(start, 200));
      expect(stage.exports.memmove(start + 70 + shift, start + 70, length)).toBe(start + 70 + shift);
      expect(bytesAt(start, 200).equals(expected.copyWithin(70 + shift, 70, 70 + length))).toBe(true);
    }
  }
});

test.each([
  ['counts', 'for (let n = 0; ; n++);'],
  ['copies memory', 'for (const big = new Uint8Array(4e6); ; ) big.copyWithin(0, 1);'],
])('a sample call that %s without end is stopped', (_, script) => {
  traced.start(message('init'));
  trace.allowCall(traced.exports);
  expect(() => traced.send(message('evaluate', `${script}\0`))).toThrow('unreachable');
});

test("a sample call cannot take the build's memory, nor have the host copy without end", () => {
  traced.start(message('init'));
  expect(() => traced.memory.grow(4097)).toThrow(RangeError);

  const copying = new Stage(
    parseModule(
      wat(`(memory (export "memory") 16)
        (func (export "canister_init")
          (drop (call $ic0.stable64_grow (i64.const 16)))
          (loop $again (call $ic0.stable64_read (i64.const 0) (i64.const 0) (i64.const 1000000)) (br $again)))`),
    ),
  );
  expect(() => copying.start(message('init'))).toThrow('copied too much');
});

test('a module that cannot be run gives no advice, and no error', () => {
  const invalid = { ...module, exports: [...module.exports, module.exports[0]] };
  expect(findUsedBlocks({ module: invalid, areas, heapEnd })).toEqual([]);
});

test('a patch refuses code that is not what it was written for', () => {
  for (const patch of [shortenInterpreterLoop, leaveOutFileSystem])
    expect(() => patch(module)).toThrow('The linker was written for azle 0.33.0');
  expect(() => functionNamed(module, 'missing')).toThrow('a function is named missing');
});
