import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { i32Expression, i32Value } from '../wasm/instructions.ts';
import { findExport, functionImports, type WasmModule } from '../wasm/module.ts';

type CharacterTable = Record<'starts' | 'details' | 'expansions', number[]>;

export function kernelStaticEnd(kernel: WasmModule): number {
  const index = findExport(kernel, 'function', 'kernel_static_end') ?? -1;
  const defined = kernel.functions[index - functionImports(kernel).length];
  const end = defined && i32Value(defined.code);
  if (end === undefined)
    throw new Error('The kernel must export kernel_static_end, which returns a constant.');
  return end;
}

/**
 * Makes search's table of characters the last of the kernel's static data. The compiler would put it among the
 * variables, and so spread them over one more page, which every call would pay for.
 */
export function addCharacterTable(kernel: WasmModule, kernelFolder: string): void {
  const text = readFileSync(join(kernelFolder, 'search/character-table.json'), 'utf8');
  const { starts, details, expansions } = JSON.parse(text) as CharacterTable;
  const numbers = [...starts, ...details, ...expansions];
  const bytes = Buffer.alloc(4 * numbers.length);
  numbers.forEach((number, index) => bytes.writeInt32LE(number, 4 * index));
  kernel.data.push({ offset: i32Expression(kernelStaticEnd(kernel) - bytes.length), bytes });
}
