import { rewriteCode } from '../wasm/instructions.ts';
import {
  emptyModule,
  findExport,
  functionImports,
  internType,
  sameType,
  typeOfFunction,
  type FunctionImport,
  type WasmModule,
} from '../wasm/module.ts';
import { Op, opensBlock } from '../wasm/opcodes.ts';
import { namesFunction, renumberReferences } from '../wasm/renumber.ts';

export interface Merged {
  module: WasmModule;
  /** Where a function that a part exported now is. */
  indexOf: (part: string, name: string) => number;
}

/** Where each of one part's indices lands in the merged module. */
interface Placement {
  part: WasmModule;
  types: number[];
  functions: number[];
  firstFunction: number;
  firstGlobal: number;
}

/**
 * Joins modules that share one address space and one table. An import from a module named in `parts` becomes a
 * direct call; other imports stay. The memory, the table and the exports are those of the first part.
 */
export function mergeModules(parts: Record<string, WasmModule>): Merged {
  const merged = emptyModule();
  const outside = new Map<string, number>();
  const key = ({ module, name }: FunctionImport): string => `${module}.${name}`;
  for (const part of Object.values(parts)) {
    functionImports(part).forEach((item, index) => {
      if (item.module in parts || outside.has(key(item))) return;
      outside.set(key(item), merged.imports.length);
      merged.imports.push({ ...item, type: internType(merged, typeOfFunction(part, index)) });
    });
  }

  const placements = new Map<string, Placement>();
  let firstFunction = merged.imports.length;
  for (const [name, part] of Object.entries(parts)) {
    const types = part.types.map((type) => internType(merged, type));
    placements.set(name, { part, types, functions: [], firstFunction, firstGlobal: merged.globals.length });
    merged.globals.push(...part.globals);
    firstFunction += part.functions.length;
  }

  const resolve = ({ part, firstFunction }: Placement, index: number): number => {
    const imports = functionImports(part);
    const item = imports[index];
    if (!item) return firstFunction + index - imports.length;
    const source = placements.get(item.module);
    const target = source ? findExport(source.part, 'function', item.name) : outside.get(key(item));
    if (target === undefined)
      throw new Error(`Cannot link: ${item.module} exports no function ${item.name}.`);
    if (!sameType(typeOfFunction(part, index), typeOfFunction(source?.part ?? merged, target))) {
      throw new Error(`Cannot link: ${key(item)} is used with two different signatures.`);
    }
    return source ? resolve(source, target) : target;
  };

  for (const placement of placements.values()) {
    const { part } = placement;
    placement.functions = [
      ...functionImports(part).map((_, index) => resolve(placement, index)),
      ...part.functions.map((_, index) => placement.firstFunction + index),
    ];
    append(merged, placement);
  }
  const indexOf = (part: string, name: string): number => {
    const placement = placements.get(part);
    const index = placement && findExport(placement.part, 'function', name);
    if (!placement || index === undefined)
      throw new Error(`Cannot link: ${part} exports no function ${name}.`);
    return lookUp(placement.functions, index);
  };
  return { module: merged, indexOf };
}

function append(merged: WasmModule, placement: Placement): void {
  const { part, types, functions } = placement;
  const first = merged.functions.length === 0;
  const references = {
    ...part,
    exports: part.exports.map((item) => ({ ...item })),
    elements: part.elements.map((segment) => ({ ...segment })),
  };
  renumberReferences(references, (index) => lookUp(functions, index));
  if (part.start !== undefined) throw new Error('Cannot link a module that has a start function.');
  if (first)
    Object.assign(merged, { memories: part.memories, tables: part.tables, exports: references.exports });
  merged.elements.push(...references.elements);
  for (const defined of part.functions) {
    merged.functions.push({
      ...defined,
      type: lookUp(types, defined.type),
      code: renumber(defined.code, placement),
    });
  }
  merged.data.push(...part.data);
}

function renumber(code: Uint8Array, { types, functions, firstGlobal }: Placement): Uint8Array {
  return rewriteCode(code, ({ opcode, first, second }, out) => {
    if (namesFunction(opcode)) out.op(opcode, lookUp(functions, first));
    else if (opcode === Op.globalGet || opcode === Op.globalSet) out.op(opcode, firstGlobal + first);
    else if (opcode === Op.callIndirect || opcode === Op.returnCallIndirect)
      out.op(opcode, lookUp(types, first), second);
    else if (opensBlock(opcode) && first >= 0) out.op(opcode).signed(lookUp(types, first));
    else if (opcode === Op.memoryInit || opcode === Op.dataDrop) throw new Error('Cannot link passive data.');
    else return false;
    return true;
  });
}

function lookUp(indices: number[], index: number): number {
  const found = indices[index];
  if (found === undefined) throw new Error(`Cannot link: index ${index} is out of range.`);
  return found;
}
