// Node 20 runs no module with a 64-bit memory or table, and Motoko emits both. So the host gives such a module
// 32-bit ones, and narrows each address just before its use. All else in the module keeps its 64 bits.
import {
  addFunction,
  i32Expression,
  Instructions,
  Op,
  ValueType,
  VOID,
  WasmFormatError,
  Writer,
  type WasmModule,
} from '#linker/wasm';

const { i32, i64 } = ValueType;
const HIGHEST_32_BITS = 2 ** 32 - 1;

/** Which of a module's addresses are 64 bits wide, and the function that narrows one. */
export interface Narrowing {
  memory: boolean;
  table: boolean;
  /** `(i64) -> i32`. A value that does not fit becomes the highest that does, which is out of bounds everywhere. */
  narrow: number;
}

export function hasMemory64({ memories }: WasmModule): boolean {
  return memories[0]?.is64 === true;
}

/** Gives the module's memory, table and segments 32-bit addresses. Its code is left to `FunctionInstrumenter`. */
export function narrowDefinitions(module: WasmModule): Narrowing | undefined {
  const memory = hasMemory64(module);
  const table = module.tables[0]?.is64 === true;
  if (!memory && !table) return undefined;
  for (const limits of [...module.memories, ...module.tables]) delete limits.is64;
  for (const segment of [...(memory ? module.data : []), ...(table ? module.elements : [])]) {
    if (!segment.offset) continue;
    const offset = i64Value(segment.offset);
    if (offset === undefined) throw new WasmFormatError("A segment's offset is not one constant.");
    segment.offset = i32Expression(Math.min(offset, HIGHEST_32_BITS));
  }
  const code = new Writer().op(Op.localGet, 0).i64(HIGHEST_32_BITS).op(Op.i64GtU);
  code.op(Op.if, VOID).i32(HIGHEST_32_BITS).op(Op.return).op(Op.end);
  code.op(Op.localGet, 0).op(Op.i32WrapI64).op(Op.end);
  return { memory, table, narrow: addFunction(module, { params: [i64], results: [i32] }, code.finish()) };
}

/** The unsigned value of an expression that is one `i64.const`, and otherwise undefined. */
export function i64Value(expression: Uint8Array): number | undefined {
  const at = new Instructions(expression);
  at.next();
  if (at.opcode !== Op.i64Const || at.end !== expression.length - 1) return undefined;
  return at.first < 0 ? at.first + 2 ** 64 : at.first;
}
