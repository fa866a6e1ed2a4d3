import { rewriteCode } from './instructions.ts';
import type { WasmModule } from './module.ts';
import { Op } from './opcodes.ts';

/** Whether the instruction's first immediate is a function index. */
export function namesFunction(opcode: number): boolean {
  return opcode === Op.call || opcode === Op.returnCall || opcode === Op.refFunc;
}

/** Renumbers the functions named in code. */
export function renumberCalls(module: WasmModule, renumber: (index: number) => number): void {
  for (const defined of module.functions) {
    defined.code = rewriteCode(defined.code, (at, out) => {
      if (!namesFunction(at.opcode)) return false;
      out.op(at.opcode, renumber(at.first));
      return true;
    });
  }
}

/** Renumbers the functions named outside code: in exports, table elements and the start section. */
export function renumberReferences(module: WasmModule, renumber: (index: number) => number): void {
  for (const item of module.exports) if (item.kind === 'function') item.index = renumber(item.index);
  for (const segment of module.elements) {
    segment.functions = segment.functions.map((index) => (index === null ? null : renumber(index)));
  }
  if (module.start !== undefined) module.start = renumber(module.start);
  module.customs = module.customs.filter(({ name }) => name !== 'name');
}
