// The start leaves holes all over C's heap, which its allocator would fill first, a page for each block. So they are
// plugged when the start ends, and whatever the nursery cannot take then lies together, above the rest.
import { indexOfFunction } from '../azle-functions.ts';
import { i32Expression } from '../wasm/instructions.ts';
import { addFunction, addGlobal, type WasmModule } from '../wasm/module.ts';
import { Op, ValueType, VOID } from '../wasm/opcodes.ts';
import { Writer } from '../wasm/writer.ts';
import type { Areas } from './areas.ts';

/** A start that needs much memory for a while must not lose it for good. */
const MOST_PLUGGED_BYTES = 12 * 2 ** 20;
/** Large plugs first, so that few are needed. The last fits any hole. */
const PLUG_BYTES = [4000, 250, 40, 1];

export interface HolePlugging {
  /** Writes code that notes the block in a local, for each block of the start. */
  noteBlock: (code: Writer, block: number) => void;
  /** The function to call when the start ends. */
  plug: number;
}

export function addHolePlugging(module: WasmModule, areas: Areas): HolePlugging {
  const highest = addGlobal(module, { type: ValueType.i32, mutable: true, init: i32Expression(0) });
  const code = new Writer();
  for (const bytes of PLUG_BYTES) {
    // The allocator takes new memory only when no hole fits. With no memory left it gives 0, and 0 - 1 ends the loop too.
    code.op(Op.loop, VOID).i32(bytes).op(Op.call, indexOfFunction(module, 'dlmalloc')).i32(1).op(Op.i32Sub);
    code.op(Op.globalGet, highest).op(Op.i32LtU).op(Op.brIf, 0).op(Op.end);
  }
  return {
    plug: addFunction(module, { params: [], results: [] }, code.op(Op.end).finish()),
    noteBlock(out, block) {
      out.op(Op.localGet, block).op(Op.globalGet, highest).op(Op.i32GtU).op(Op.if, VOID);
      out
        .op(Op.localGet, block)
        .i32(areas.end + MOST_PLUGGED_BYTES)
        .op(Op.i32LtU)
        .op(Op.if, VOID);
      out.op(Op.localGet, block).op(Op.globalSet, highest).op(Op.end).op(Op.end);
    },
  };
}
