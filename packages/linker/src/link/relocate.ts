import { i32Expression, i32Value, rewriteCode } from '../wasm/instructions.ts';
import type { DefinedFunction, WasmModule } from '../wasm/module.ts';
import { accessesMemory, Op, ValueType } from '../wasm/opcodes.ts';

/** Where a module's address 0 and table slot 0 lie in the memory and the table that it joins. */
export interface Bases {
  memory: number;
  table: number;
}

/** Moves a module without changing its pointers: the bases are added where memory and table are used. */
export function relocate(module: WasmModule, bases: Bases): void {
  for (const defined of module.functions)
    relocateCode(defined, module.types[defined.type]?.params.length ?? 0, bases);
  for (const segment of module.data) segment.offset = moved(segment.offset, bases.memory);
  for (const segment of module.elements) segment.offset = moved(segment.offset, bases.table);
}

function moved(offset: Uint8Array | undefined, base: number): Uint8Array {
  const value = offset && i32Value(offset);
  if (value === undefined) throw new Error('Cannot link a segment that has no constant offset.');
  return i32Expression(value + base);
}

function relocateCode(defined: DefinedFunction, paramCount: number, bases: Bases): void {
  const { locals } = defined;
  const length = locals.reduce((total, { count }) => total + count, paramCount);
  const source = length + 1;
  defined.code = rewriteCode(defined.code, ({ opcode, first, second, lane }, out) => {
    if (accessesMemory(opcode)) {
      // The base is added to the instruction's constant offset, which costs nothing at run time.
      out.op(opcode, first, second + bases.memory);
      if (lane >= 0) out.byte(lane);
      return true;
    }
    if (opcode === Op.callIndirect || opcode === Op.returnCallIndirect) out.i32(bases.table).op(Op.i32Add);
    if (opcode === Op.memoryCopy || opcode === Op.memoryFill) {
      defined.locals = [...locals, { count: 2, type: ValueType.i32 }];
      out
        .op(Op.localSet, length)
        .op(Op.localSet, source)
        .i32(bases.memory)
        .op(Op.i32Add)
        .op(Op.localGet, source);
      if (opcode === Op.memoryCopy) out.i32(bases.memory).op(Op.i32Add);
      out.op(Op.localGet, length);
    }
    return false;
  });
}
