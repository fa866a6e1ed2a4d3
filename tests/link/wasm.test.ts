import fc from 'fast-check';
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { Glue } from '../../packages/linker/src/link/glue.ts';
import { mergeModules } from '../../packages/linker/src/link/merge.ts';
import { readPinned, SQLITE } from '../../packages/linker/src/link/pinned.ts';
import { emitModule } from '../../packages/linker/src/wasm/emit.ts';
import { Instructions } from '../../packages/linker/src/wasm/instructions.ts';
import { Op, ValueType } from '../../packages/linker/src/wasm/opcodes.ts';
import { parseModule } from '../../packages/linker/src/wasm/parse.ts';
import { Reader } from '../../packages/linker/src/wasm/reader.ts';
import { renumberCalls } from '../../packages/linker/src/wasm/renumber.ts';
import { Writer } from '../../packages/linker/src/wasm/writer.ts';

const SQLITE_FILE = 'node_modules/sql.js/dist/sql-wasm-debug.wasm';

describe('the binary library', () => {
  test('writes SQLite back byte for byte after walking every instruction', () => {
    const original = readFileSync(SQLITE_FILE);
    const module = parseModule(original);
    renumberCalls(module, (index) => index);
    expect(original.equals(emitModule(module))).toBe(true);
  });

  test('reads back the numbers that it writes', () => {
    const property = fc.property(
      fc.maxSafeNat(),
      fc.integer({ min: -(2 ** 48), max: 2 ** 48 - 1 }),
      (natural, integer) => {
        const reader = new Reader(new Writer(1).unsigned(natural).signed(integer).finish());
        expect([reader.unsigned(), reader.signed(), reader.done]).toEqual([natural, integer, true]);
      },
    );
    fc.assert(property, { seed: 1 });
  });

  test('refuses what is not a whole module', () => {
    expect(() => parseModule(Buffer.from('<html>...'))).toThrow('not a WebAssembly module');
    expect(() => parseModule(readFileSync(SQLITE_FILE).subarray(0, 5000))).toThrow('ends too early');
  });

  test('refuses an instruction that the IC has switched off', () => {
    const throwInstruction = Uint8Array.of(0x08, 0);
    expect(() => new Instructions(throwInstruction).next()).toThrow('0x8 is not supported');
  });
});

describe('merging', () => {
  const unary = { params: [ValueType.i32], results: [ValueType.i32] };
  const addsThenCalls = (amount, module, name, type = unary) => {
    const glue = new Glue();
    const next = glue.use(module, name, type);
    glue.define('run', unary, (code) => code.op(Op.localGet, 0).i32(amount).op(Op.i32Add).op(Op.call, next));
    return glue.finish();
  };

  test('turns imports between the parts into calls, and keeps the others', () => {
    const { module } = mergeModules({
      a: addsThenCalls(1, 'b', 'run'),
      b: addsThenCalls(10, 'host', 'negate'),
    });
    const { exports } = new WebAssembly.Instance(new WebAssembly.Module(emitModule(module)), {
      host: { negate: (value) => -value },
    });
    expect(exports.run(100)).toBe(-111);
  });

  test('names an import that is missing or has another signature', () => {
    const b = addsThenCalls(10, 'host', 'negate');
    expect(() => mergeModules({ a: addsThenCalls(1, 'b', 'walk'), b })).toThrow('b exports no function walk');
    const wrong = addsThenCalls(1, 'b', 'run', { params: [], results: [] });
    expect(() => mergeModules({ wrong, b })).toThrow('b.run is used with two different signatures');
  });
});

test('another build of a pinned package is refused', () => {
  expect(() => readPinned(SQLITE, 'node_modules/sql.js/dist/sql-wasm.wasm')).toThrow(
    'is not the file of sql.js 1.17.0',
  );
});
