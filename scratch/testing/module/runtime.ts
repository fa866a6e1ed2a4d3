import {
  addFunction,
  addGlobal,
  i32Expression,
  Op,
  ValueType,
  VOID,
  Writer,
  type WasmModule,
} from '#linker/wasm';
import { HEAP_BASE, READ_MAP, WRITE_MAP } from './host-memory-map.ts';
import type { Narrowing } from './memory64.ts';

const { i32, i64 } = ValueType;

/** The host's functions that instrumented code imports. They take the first function indices, in this order. */
export const HOOKS = [
  { name: 'beforeWrite', params: [i32], results: [] },
  { name: 'growHeap', params: [i32], results: [i32] },
  { name: 'outOfBounds', params: [], results: [] },
];
export const Hook = { beforeWrite: 0, growHeap: 1, outOfBounds: 2 };

export const PAGE_SHIFT = 16;
export const BLOCK_SHIFT = 12;

/** The indices of the globals and functions that instrumented code uses. */
export interface Runtime {
  budget: number;
  heapPages: number;
  /** `(address, length) -> moved address`: charges for a bulk write, and announces it. */
  prepareWrite: number;
  copy: number;
  fill: number;
  /** Set for a module with 64-bit addresses. */
  narrowing?: Narrowing;
}

/** Traps if the budget is spent. The host tells this trap from others by the budget's sign. */
export function checkBudget(out: Writer, budget: number): void {
  out.op(Op.globalGet, budget).i64(0).op(Op.i64LtS).op(Op.if, VOID).op(Op.unreachable).op(Op.end);
}

export function addRuntime(module: WasmModule, initialPages: number): Runtime {
  const budget = addGlobal(module, {
    type: i64,
    mutable: true,
    init: new Writer().i64(0).op(Op.end).finish(),
  });
  const heapPages = addGlobal(module, { type: i32, mutable: true, init: i32Expression(initialPages) });
  const define = (params: number[], results: number[], code: Writer, locals: number[] = []): number =>
    addFunction(module, { params, results }, code.op(Op.end).finish(), locals);

  const read = new Writer();
  forEachUnit(read, heapPages, PAGE_SHIFT, () =>
    read.op(Op.localGet, UNIT).i32(1).op(Op.i32Store8, 0, READ_MAP),
  );
  read.op(0x1a);
  forEachUnit(read, heapPages, 6, () =>
    read.op(Op.localGet, UNIT).i32(0x7ffff).byte(0x71).i32(1).op(Op.i32Store8, 0, 1572864),
  );
  const prepareRead = define([i32, i32], [i32], read, [i32]);

  const write = new Writer().op(Op.globalGet, budget).op(Op.localGet, LENGTH).op(Op.i64ExtendI32U);
  checkBudget(write.op(Op.i64Sub).op(Op.globalSet, budget), budget);
  forEachUnit(write, heapPages, BLOCK_SHIFT, () => announceWrite(write.op(Op.localGet, UNIT), UNIT));
  write.op(0x1a);
  forEachUnit(write, heapPages, 6, () =>
    write.op(Op.localGet, UNIT).i32(0x7ffff).byte(0x71).i32(1).op(Op.i32Store8, 0, 1572864),
  );
  const prepareWrite = define([i32, i32], [i32], write, [i32]);

  const destination = (): Writer =>
    new Writer().op(Op.localGet, 0).op(Op.localGet, 2).op(Op.call, prepareWrite);
  const copy = destination().op(Op.localGet, 1).op(Op.localGet, 2).op(Op.call, prepareRead);
  const fill = destination().op(Op.localGet, 1);
  return {
    budget,
    heapPages,
    prepareWrite,
    copy: define([i32, i32, i32], [], copy.op(Op.localGet, 2).op(Op.memoryCopy, 0, 0)),
    fill: define([i32, i32, i32], [], fill.op(Op.localGet, 2).op(Op.memoryFill, 0)),
  };
}

/** Takes a block number, which `local` also holds, and calls the host if this is the block's first write. */
export function announceWrite(out: Writer, local: number): void {
  out.op(Op.i32Load8U, 0, WRITE_MAP).op(Op.i32Eqz).op(Op.if, VOID);
  out.op(Op.localGet, local).op(Op.call, Hook.beforeWrite).op(Op.end);
}

const [ADDRESS, LENGTH, UNIT] = [0, 1, 2];

/** The body of `(address, length) -> moved address`: checks the range, and visits each unit that it overlaps. */
function forEachUnit(out: Writer, heapPages: number, shift: number, visit: () => unknown): void {
  out
    .op(Op.localGet, ADDRESS)
    .op(Op.i64ExtendI32U)
    .op(Op.localGet, LENGTH)
    .op(Op.i64ExtendI32U)
    .op(Op.i64Add);
  out.op(Op.globalGet, heapPages).i32(PAGE_SHIFT).op(Op.i32Shl).op(Op.i64ExtendI32U);
  out.op(Op.i64GtU).op(Op.if, VOID).op(Op.call, Hook.outOfBounds).op(Op.end);

  out.op(Op.localGet, LENGTH).op(Op.if, VOID);
  out.op(Op.localGet, ADDRESS).i32(shift).op(Op.i32ShrU).op(Op.localSet, UNIT).op(Op.loop, VOID);
  visit();
  out.op(Op.localGet, UNIT).i32(1).op(Op.i32Add).op(Op.localTee, UNIT).i32(shift).op(Op.i32Shl);
  out.op(Op.localGet, ADDRESS).op(Op.localGet, LENGTH).op(Op.i32Add).op(Op.i32LtU).op(Op.brIf, 0);
  out.op(Op.end).op(Op.end);
  out.op(Op.localGet, ADDRESS).i32(HEAP_BASE).op(Op.i32Add);
}
