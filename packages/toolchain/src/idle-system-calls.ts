import { functionImports, typeOfFunction, ValueType, type WasmModule } from '#linker/wasm';

/** Every system call that a module imports, as a function that does nothing and gives 0. */
export function idleSystemCalls(module: WasmModule): WebAssembly.ModuleImports {
  return Object.fromEntries(
    functionImports(module).map(({ name }, index) => {
      const zero = typeOfFunction(module, index).results[0] === ValueType.i64 ? 0n : 0;
      return [name, () => zero];
    }),
  );
}
