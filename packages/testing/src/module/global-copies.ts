// Functions that copy a module's mutable globals to the host's memory and back. To read each from JavaScript before
// every message would take a tenth of a test's time.
import { addFunction, Op, ValueType, Writer, type WasmModule } from '#linker/wasm';
import { Exported, GLOBAL_BYTES, GLOBALS } from './host-memory-map.ts';

/** In the order of their opcodes, from `i32.load` and `i32.store` on. */
const SCALAR_TYPES: readonly number[] = [ValueType.i32, ValueType.i64, ValueType.f32, ValueType.f64];

/** It comes before the host adds globals of its own. */
export function addGlobalCopies(module: WasmModule): void {
  const [store, load] = [new Writer(), new Writer()];
  let address = GLOBALS;
  module.globals.forEach(({ type, mutable }, index) => {
    if (!mutable) return;
    const scalar = SCALAR_TYPES.indexOf(type);
    store.i32(address).op(Op.globalGet, index);
    store.op(scalar < 0 ? Op.v128Store : Op.i32Store + scalar, 0, 0);
    load.i32(address).op(scalar < 0 ? Op.v128Load : Op.i32Load + scalar, 0, 0);
    load.op(Op.globalSet, index);
    address += GLOBAL_BYTES;
  });
  const add = (name: string, code: Writer): void => {
    const index = addFunction(module, { params: [], results: [] }, code.op(Op.end).finish());
    module.exports.push({ name, kind: 'function', index });
  };
  add(Exported.storeGlobals, store);
  add(Exported.loadGlobals, load);
}
