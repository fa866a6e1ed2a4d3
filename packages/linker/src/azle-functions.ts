// Finds and wraps the functions of Azle's module, by the names that its compilers gave them.
import { assume, AZLE } from './link/pinned.ts';
import { functionImports, type DefinedFunction, type WasmModule } from './wasm/module.ts';
import { Op } from './wasm/opcodes.ts';
import { Writer } from './wasm/writer.ts';

/** A Rust function's name ends with a hash, which this leaves out. */
export function nameOf(defined: DefinedFunction | undefined): string | undefined {
  return defined?.name?.replace(/17h\w{16}E$/, '');
}

export function functionNamed(module: WasmModule, name: string): DefinedFunction {
  const found = module.functions.find(
    (defined) => defined.name?.startsWith(name) && nameOf(defined) === name,
  );
  assume(AZLE, found, `a function is named ${name}`);
  return found;
}

export function indexOfFunction(module: WasmModule, name: string): number {
  return functionImports(module).length + module.functions.indexOf(functionNamed(module, name));
}

export function indexOfSystemCall(module: WasmModule, name: string): number {
  const index = functionImports(module).findIndex((item) => item.name === name);
  assume(AZLE, index >= 0, `ic0.${name} is imported`);
  return index;
}

/** Gives a function a new body, which may call the old one by the index that `write` is given. */
export function wrapFunction(
  module: WasmModule,
  defined: DefinedFunction,
  write: (code: Writer, original: number) => unknown,
  locals: number[] = [],
): void {
  const count = module.functions.push({ ...defined, name: `original_${defined.name}` });
  const code = new Writer();
  write(code, functionImports(module).length + count - 1);
  defined.locals = locals.map((type) => ({ count: 1, type }));
  defined.code = code.op(Op.end).finish();
}
