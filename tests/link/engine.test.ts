import fc from 'fast-check';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { nodeBridge } from '../../packages/node-engine/src/node-bridge.ts';
import { engineModule } from '../../packages/linker/src/link/engine-module.ts';
import { checkBridge, EXPECTED } from './bridge-checks.ts';
import { engineFrom, probeEngine } from './probe-kernel.ts';
import { Probe } from './probe-operations.ts';

const engine = probeEngine();
const open = (heapMiB?) => nodeBridge(() => ({ time: () => 0n }), { engine, heapMiB });

describe('the bridge in Node', () => {
  test('carries registers, text and bytes both ways', () => {
    expect(checkBridge(open())).toEqual(EXPECTED);
  });

  test('has a heap of the size asked for, which input does not need', () => {
    const bridge = open(2);
    expect(bridge.callWithBytes(Probe.nothing, new Uint8Array(10 << 20))).toBe(0);
    expect(bridge.call(Probe.fillHeap)).toBe(32);
    expect(bridge.callWithText(Probe.echo, 'x'.repeat(100_000))).toBe(-1);
    expect(bridge.callWithText(Probe.echo, 'still here')).toBe(10);
  });

  test.each([0, 1.5, 4096])('refuses a heap of %s MiB', (heapMiB) => {
    expect(() => open(heapMiB)).toThrow('heapMiB must be a whole number from 1 to 1536');
  });

  test.each([2.1 * 2 ** 20, 2 ** 30])(
    'traps when %i bytes overflow the stack, and then stays shut',
    (bytes) => {
      const bridge = open();
      bridge.ints[0] = bytes;
      expect(() => bridge.call(Probe.takeStack)).toThrow('The engine trapped');
      expect(() => bridge.call(Probe.nothing)).toThrow('cannot go on after a trap');
    },
  );

  test('has stack enough for the deepest expression that SQLite allows', () => {
    const bridge = open();
    bridge.callWithText(Probe.select, `select 1${' + twice(1)'.repeat(990)}`);
    expect(bridge.takeText()).toBe('1981');
  });
});

describe('building the engine', () => {
  const engineWith = (source) => engineFrom((folder) => writeFileSync(join(folder, 'index.ts'), source));

  test('leaves no imports but those of ic0', () => {
    const modules = WebAssembly.Module.imports(new WebAssembly.Module(engineModule())).map(
      ({ module }) => module,
    );
    expect(new Set(modules)).toEqual(new Set(['ic0']));
  });

  test("shows the compiler's error, with its place", () => {
    expect(() => engineWith('export function valueCall(operation: i32): i32 { return missing; }')).toThrow(
      /Cannot find name 'missing'[^]*index\.ts\(1,/,
    );
  });

  test("refuses AssemblyScript's allocator, which would take SQLite's memory", () => {
    const source = 'export function valueCall(operation: i32): i32 { return <i32>heap.alloc(operation); }';
    expect(() => engineWith(source)).toThrow("uses AssemblyScript's allocator");
  });
});

describe("the kernel's memory routines", () => {
  const module = new WebAssembly.Module(engine);
  const ic0 = Object.fromEntries(WebAssembly.Module.imports(module).map(({ name }) => [name, () => 0]));
  const { memory, copy_bytes, fill_bytes, compare_bytes } = new WebAssembly.Instance(module, { ic0 }).exports;
  const BASE = 1 << 20;
  const area = Buffer.from(memory.buffer, BASE, 1024);
  const pattern = Buffer.from(area.map((_, index) => index * 7 + (index >> 8)));
  const sizes = Array.from({ length: 300 }, (_, size) => size);

  test('copy every size at every overlap, and nothing else', () => {
    for (const size of sizes) {
      for (let to = 0; to < 700; to++) {
        area.set(pattern);
        copy_bytes(BASE + to, BASE + 350, size);
        if (!area.equals(Buffer.from(pattern).copyWithin(to, 350, 350 + size)))
          expect.fail(`${size} bytes to ${to}`);
      }
    }
  });

  test('fill every size, and nothing else', () => {
    for (const size of sizes) {
      area.set(pattern);
      fill_bytes(BASE + 3, 0x1fe, size);
      expect(area.equals(Buffer.from(pattern).fill(0xfe, 3, 3 + size)), `${size} bytes`).toBe(true);
    }
  });

  test('compare bytes as unsigned, and only those asked for', () => {
    const property = fc.property(fc.nat(40), fc.nat(48), fc.nat(255), (size, changed, value) => {
      pattern.copy(area, 0, 100, 200);
      pattern.copy(area, 501, 100, 200);
      area[501 + changed] = value;
      const expected = Buffer.compare(area.subarray(0, size), area.subarray(501, 501 + size));
      expect(Math.sign(compare_bytes(BASE, BASE + 501, size))).toBe(expected);
    });
    fc.assert(property, { seed: 1, numRuns: 2000 });
  });
});
