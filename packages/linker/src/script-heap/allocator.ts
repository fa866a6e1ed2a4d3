// Puts the nursery and the packed area before C's allocator, which QuickJS and Rust share.
import { functionNamed, indexOfFunction, wrapFunction } from '../azle-functions.ts';
import { i32Expression } from '../wasm/instructions.ts';
import { addGlobal, type WasmModule } from '../wasm/module.ts';
import { Op, ValueType, VOID } from '../wasm/opcodes.ts';
import type { Writer } from '../wasm/writer.ts';
import { ALIGNMENT, LARGEST_IN_NURSERY, type Areas } from './areas.ts';
import { addHolePlugging } from './holes.ts';
import { addPacking } from './packing.ts';

const { i32 } = ValueType;
/** The word before a block of the nursery holds its size, with that word. */
const HEADER = 4;

interface Allocator extends Areas {
  module: WasmModule;
  /** The global that holds the lowest block of the nursery so far. It is 0 until the canister has started. */
  lowest: number;
  /** Writes code that takes a new block from Wasm's stack, and leaves it or its packed copy there. `block` and `size` are locals. */
  packIfStarting: (code: Writer, block: number, size: number) => Writer;
}

export function addScriptAllocator(module: WasmModule, areas: Areas): void {
  const lowest = addGlobal(module, { type: i32, mutable: true, init: i32Expression(0) });
  const runtime = addGlobal(module, { type: i32, mutable: true, init: i32Expression(0) });
  wrapFunction(module, functionNamed(module, 'JS_NewRuntime'), (code, original) =>
    code.op(Op.call, original).op(Op.globalSet, runtime).op(Op.globalGet, runtime),
  );
  const pack = addPacking(module, areas, runtime);
  const holes = addHolePlugging(module, areas);
  const packIfStarting = (code: Writer, block: number, size: number): Writer => {
    code.op(Op.localSet, block).op(Op.globalGet, lowest).op(Op.if, i32).op(Op.localGet, block).op(Op.else);
    holes.noteBlock(code, block);
    return code.op(Op.localGet, block).op(Op.localGet, size).op(Op.call, pack).op(Op.end);
  };
  const allocator = { ...areas, module, lowest, packIfStarting };
  wrapMalloc(allocator);
  wrapCalloc(allocator);
  wrapRealloc(allocator);
  wrapFree(allocator);
  for (const name of ['init', 'post_upgrade']) {
    wrapFunction(module, functionNamed(module, name), (code, original) => {
      code.op(Op.localGet, 0).op(Op.call, original);
      // Collected later, the start's garbage would leave new holes.
      code.op(Op.globalGet, runtime).op(Op.call, indexOfFunction(module, 'JS_RunGC')).op(Op.call, holes.plug);
      code.i32(areas.freeLists).op(Op.globalSet, lowest);
    });
  }
}

/** The nursery has a list of free blocks for each size, and never joins them. What it cannot serve goes to C. */
function wrapMalloc({ module, nursery, freeLists, lowest, packIfStarting }: Allocator): void {
  const [BYTES, SIZE, LIST, BLOCK] = [0, 1, 2, 3];
  const write = (code: Writer, original: number): void => {
    code
      .op(Op.localGet, BYTES)
      .i32(LARGEST_IN_NURSERY - HEADER)
      .op(Op.i32LeU)
      .op(Op.if, VOID);
    code
      .op(Op.localGet, BYTES)
      .i32(HEADER + ALIGNMENT - 1)
      .op(Op.i32Add)
      .i32(-ALIGNMENT)
      .op(Op.i32And);
    listOfSize(code.op(Op.localTee, SIZE)).op(Op.localTee, LIST);
    code.op(Op.i32Load, 2, freeLists).op(Op.localTee, BLOCK).op(Op.if, VOID);
    code.op(Op.localGet, LIST).op(Op.localGet, BLOCK).op(Op.i32Load, 2, 0).op(Op.i32Store, 2, freeLists);
    code.op(Op.localGet, BLOCK).op(Op.return).op(Op.end);

    code
      .op(Op.globalGet, lowest)
      .i32(nursery + LARGEST_IN_NURSERY)
      .op(Op.i32GtU)
      .op(Op.if, VOID);
    code.op(Op.globalGet, lowest).op(Op.localGet, SIZE).op(Op.i32Sub).op(Op.localTee, BLOCK);
    headerOf(code.op(Op.globalSet, lowest), BLOCK).op(Op.localGet, SIZE).op(Op.i32Store, 2, 0);
    code.op(Op.localGet, BLOCK).op(Op.return).op(Op.end).op(Op.end);

    packIfStarting(code.op(Op.localGet, BYTES).op(Op.call, original), BLOCK, BYTES);
  };
  wrapFunction(module, functionNamed(module, 'malloc'), write, [i32, i32, i32]);
}

function wrapCalloc({ module }: Allocator): void {
  const [COUNT, EACH, BLOCK] = [0, 1, 2];
  const write = (code: Writer): void => {
    code.op(Op.localGet, COUNT).op(Op.i64ExtendI32U).op(Op.localGet, EACH).op(Op.i64ExtendI32U).op(Op.i64Mul);
    code
      .i64(2 ** 32 - 1)
      .op(Op.i64GtU)
      .op(Op.if, VOID)
      .i32(0)
      .op(Op.return)
      .op(Op.end);
    code.op(Op.localGet, COUNT).op(Op.localGet, EACH).op(Op.i32Mul).op(Op.localTee, EACH);
    code.op(Op.call, indexOfFunction(module, 'malloc')).op(Op.localTee, BLOCK).op(Op.if, i32);
    code.op(Op.localGet, BLOCK).i32(0).op(Op.localGet, EACH).op(Op.call, indexOfFunction(module, 'memset'));
    code.op(Op.else).i32(0).op(Op.end);
  };
  wrapFunction(module, functionNamed(module, 'calloc'), write, [i32]);
}

function wrapRealloc({ module, nursery, packed, end, packIfStarting }: Allocator): void {
  const [OLD, BYTES, KEPT, BLOCK] = [0, 1, 2, 3];
  const malloc = indexOfFunction(module, 'malloc');
  const write = (code: Writer, original: number): void => {
    code.op(Op.localGet, OLD).op(Op.i32Eqz).op(Op.if, VOID);
    code.op(Op.localGet, BYTES).op(Op.call, malloc).op(Op.return).op(Op.end);

    isWithin(code, OLD, nursery, packed).op(Op.if, VOID);
    headerOf(code, OLD).op(Op.i32Load, 2, 0).i32(HEADER).op(Op.i32Sub).op(Op.localTee, KEPT);
    code.op(Op.localGet, BYTES).op(Op.i32GeU).op(Op.if, VOID).op(Op.localGet, OLD).op(Op.return).op(Op.end);
    isWithin(code.op(Op.else), OLD, packed, end).op(Op.if, VOID);
    // A packed block does not know its size. To copy some of its neighbours too does no harm.
    code.i32(end).op(Op.localGet, OLD).op(Op.i32Sub).op(Op.localTee, KEPT).op(Op.localGet, BYTES);
    code.op(Op.localGet, KEPT).op(Op.localGet, BYTES).op(Op.i32LtU).op(Op.select).op(Op.localSet, KEPT);
    code.op(Op.else).op(Op.localGet, OLD).op(Op.localGet, BYTES).op(Op.call, original);
    packIfStarting(code, BLOCK, BYTES).op(Op.return).op(Op.end).op(Op.end);

    code.op(Op.localGet, BYTES).op(Op.call, malloc).op(Op.localTee, BLOCK).op(Op.if, VOID);
    code.op(Op.localGet, BLOCK).op(Op.localGet, OLD).op(Op.localGet, KEPT);
    code.op(Op.call, indexOfFunction(module, 'memmove')).op(Op.drop);
    code.op(Op.localGet, OLD).op(Op.call, indexOfFunction(module, 'free')).op(Op.end).op(Op.localGet, BLOCK);
  };
  wrapFunction(module, functionNamed(module, 'realloc'), write, [i32, i32]);
}

/** A packed block's place is never used again. */
function wrapFree({ module, nursery, freeLists, packed, end }: Allocator): void {
  const [BLOCK, LIST] = [0, 1];
  const write = (code: Writer, original: number): void => {
    isWithin(code, BLOCK, nursery, packed).op(Op.if, VOID).op(Op.localGet, BLOCK);
    listOfSize(headerOf(code, BLOCK).op(Op.i32Load, 2, 0)).op(Op.localTee, LIST);
    code.op(Op.i32Load, 2, freeLists).op(Op.i32Store, 2, 0);
    code.op(Op.localGet, LIST).op(Op.localGet, BLOCK).op(Op.i32Store, 2, freeLists).op(Op.return).op(Op.end);
    isWithin(code, BLOCK, packed, end).op(Op.brIf, 0).op(Op.localGet, BLOCK).op(Op.call, original);
  };
  wrapFunction(module, functionNamed(module, 'free'), write, [i32]);
}

const headerOf = (code: Writer, block: number): Writer =>
  code.op(Op.localGet, block).i32(HEADER).op(Op.i32Sub);

/** Turns a size into the offset of its list: a word for each step of the alignment. */
const listOfSize = (code: Writer): Writer => code.i32(2).op(Op.i32ShrU);

const isWithin = (code: Writer, block: number, start: number, end: number): Writer =>
  code
    .op(Op.localGet, block)
    .i32(start)
    .op(Op.i32Sub)
    .i32(end - start)
    .op(Op.i32LtU);
