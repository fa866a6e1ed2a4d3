import { wrapFunction } from '../azle-functions.ts';
import { emitModule } from '../wasm/emit.ts';
import { findExport, functionImports, PAGE_BITS, type DefinedFunction } from '../wasm/module.ts';
import { Op, VOID } from '../wasm/opcodes.ts';
import { parseModule } from '../wasm/parse.ts';

/** Enough for the heap of a small database. */
const FIRST_HEAP_PAGES = 32;
/** The parameter of `sbrk`, which moves the end of the heap and returns the old end. */
const BYTES = 0;

/**
 * The engine for Node, with a memory that grows as its heap is used. V8 counts all of a memory,
 * used or not, and would collect all its garbage for each engine that started with a whole heap.
 */
export function standaloneEngine(binary: Uint8Array): Uint8Array {
  const engine = parseModule(binary);
  const index = (findExport(engine, 'function', 'sbrk') ?? 0) - functionImports(engine).length;
  wrapFunction(engine, engine.functions[index] as DefinedFunction, (code, original) => {
    const lastPage = (): void => void code.i32(0).op(Op.call, original).i32(PAGE_BITS).op(Op.i32ShrU);
    code.op(Op.localGet, BYTES).op(Op.call, original);
    // A page is kept to spare, since the kernel may read a little past a block.
    lastPage();
    code.i32(2).op(Op.i32Add).op(Op.memorySize, 0).op(Op.i32GtU).op(Op.if, VOID);
    // It grows to half as much again as is needed. If it cannot, the engine traps at its first use of the new block.
    lastPage();
    lastPage();
    code.i32(1).op(Op.i32ShrU).op(Op.i32Add).op(Op.memorySize, 0).op(Op.i32Sub);
    code.op(Op.memoryGrow, 0).op(Op.drop).op(Op.end);
  });
  engine.memories = engine.memories.map(({ min }) => ({ min: min + FIRST_HEAP_PAGES }));
  return emitModule(engine);
}
