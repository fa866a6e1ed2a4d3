import { assume, AZLE } from '#linker';
import { addFunction, findExport, functionImports, Op, Writer, type WasmModule } from '#linker/wasm';
import { HOOKS, type ExportedMethods } from './description.ts';

const SETTINGS = { envVars: [['AZLE_VERSION', AZLE.release.replace('azle ', '')]], mainJsPath: 'main.js' };
const NO_CALLBACK = -1;

/** Fills the placeholders through which Azle's template gets its JavaScript and its settings. */
export function injectJavaScript(module: WasmModule, javascript: string): void {
  injectData(module, 'js', javascript);
  injectData(module, 'wasm_data', JSON.stringify(SETTINGS));
}

function injectData(module: WasmModule, name: string, text: string): void {
  const bytes = new TextEncoder().encode(text);
  const segment = module.data.push({ bytes }) - 1;
  module.countsData = true;
  replaceBody(module, `${name}_passive_data_size`, new Writer().i32(bytes.length));
  const copy = new Writer().op(Op.localGet, 0).i32(0).i32(bytes.length).op(Op.memoryInit, segment, 0);
  replaceBody(module, `init_${name}_passive_data`, copy.op(Op.dataDrop, segment));
}

function replaceBody(module: WasmModule, name: string, code: Writer): void {
  const defined = module.functions[exported(module, name) - functionImports(module).length];
  assume(AZLE, defined, `the template defines ${name}`);
  Object.assign(defined, { locals: [], code: code.op(Op.end).finish() });
}

/** Exports each method under the name that the IC calls, and no other function. */
export function exportMethods(module: WasmModule, methods: ExportedMethods): void {
  const add = (name: string, callback: number, runner = 'execute_method_js'): void => {
    const code = new Writer().i32(callback).op(Op.call, exported(module, runner)).op(Op.end);
    const index = addFunction(module, { params: [], results: [] }, code.finish());
    module.exports.push({ name: `canister_${name}`, kind: 'function', index });
  };
  for (const { name, index, composite } of methods.queries)
    add(`${composite ? 'composite_query' : 'query'} ${name}`, index);
  for (const { name, index } of methods.updates) add(`update ${name}`, index);
  for (const name of ['init', 'post_upgrade'] as const) add(name, methods[name]?.index ?? NO_CALLBACK, name);
  for (const name of HOOKS) if (methods[name]) add(name, methods[name].index);
  module.exports = module.exports.filter(
    ({ name, kind }) => kind !== 'function' || name.startsWith('canister_'),
  );
}

function exported(module: WasmModule, name: string): number {
  const index = findExport(module, 'function', name);
  assume(AZLE, index !== undefined, `the template exports ${name}`);
  return index;
}
