// A canister pays for all of its memory, used or not. So the engine's heap comes last, and the memory grows only as
// far as that heap is used. JavaScript starts in a room below the engine's stack. If it outgrows the room, the memory
// grows to the heap's end, and JavaScript goes on from there.
import { functionNamed, wrapFunction } from '../azle-functions.ts';
import { i32Expression } from '../wasm/instructions.ts';
import { addFunction, addGlobal, PAGE_BITS, type DefinedFunction, type WasmModule } from '../wasm/module.ts';
import { Op, ValueType, VOID } from '../wasm/opcodes.ts';
import { Writer } from '../wasm/writer.ts';

/** Places in the canister's memory. */
export interface Addresses {
  /** The engine's address 0. */
  base: number;
  roomStart: number;
  roomEnd: number;
  /** Where the engine's heap ends when it is full. */
  heapEnd: number;
}

const { i32 } = ValueType;
/** The memory grows by this many more pages than it must, since each growth costs instructions. */
const SPARE_PAGES = 4;
/** The parameter of `sbrk`, and what it returns when there is no more memory. */
const [BYTES, REFUSED] = [0, -1];

/** Both allocators get their memory from a C function `sbrk`, which moves the end of a heap and returns the old end. */
export function growMemoryOnDemand(
  module: WasmModule,
  engineSbrk: DefinedFunction,
  addresses: Addresses,
): void {
  const reach = addReach(module);
  const refuseUnlessReached = (code: Writer): Writer =>
    code.op(Op.call, reach).op(Op.i32Eqz).op(Op.if, VOID).i32(REFUSED).op(Op.return).op(Op.end);
  const { base, roomStart, roomEnd, heapEnd } = addresses;

  // The original refuses to pass the heap's end.
  wrapFunction(module, engineSbrk, (code, original) => {
    const end = (): Writer => code.i32(0).op(Op.call, original).i32(base).op(Op.i32Add);
    code.op(Op.localGet, BYTES).i32(heapEnd);
    end().op(Op.i32Sub).op(Op.i32LeU).op(Op.if, VOID);
    refuseUnlessReached(end().op(Op.localGet, BYTES).op(Op.i32Add)).op(Op.end);
    code.op(Op.localGet, BYTES).op(Op.call, original);
  });

  // This is 0 once JavaScript has left the room. It never comes back, as its allocator expects addresses to rise.
  const next = addGlobal(module, { type: i32, mutable: true, init: i32Expression(roomStart) });
  wrapFunction(module, functionNamed(module, 'sbrk'), (code, original) => {
    code.op(Op.globalGet, next).op(Op.if, VOID);
    code
      .op(Op.localGet, BYTES)
      .i32(roomEnd)
      .op(Op.globalGet, next)
      .op(Op.i32Sub)
      .op(Op.i32LeU)
      .op(Op.if, VOID);
    code.op(Op.globalGet, next).op(Op.globalGet, next).op(Op.localGet, BYTES).op(Op.i32Add);
    code.op(Op.globalSet, next).op(Op.return).op(Op.end);
    refuseUnlessReached(code.i32(heapEnd)).i32(0).op(Op.globalSet, next).op(Op.end);
    code.op(Op.localGet, BYTES).op(Op.call, original);
  });
}

/** Adds a function that grows the memory to at least a page beyond an address, and returns whether it could. */
function addReach(module: WasmModule): number {
  const [ADDRESS, MISSING] = [0, 1];
  const code = new Writer().op(Op.localGet, ADDRESS).i32(PAGE_BITS).op(Op.i32ShrU).i32(2).op(Op.i32Add);
  code.op(Op.memorySize, 0).op(Op.i32Sub).op(Op.localTee, MISSING).i32(1).op(Op.i32LtS);
  code.op(Op.if, i32).i32(1).op(Op.else);
  code.op(Op.localGet, MISSING).i32(SPARE_PAGES).op(Op.i32Add).op(Op.memoryGrow, 0).i32(REFUSED).op(Op.i32Ne);
  return addFunction(module, { params: [i32], results: [i32] }, code.op(Op.end).op(Op.end).finish(), [i32]);
}
