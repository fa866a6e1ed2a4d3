import { emitModule } from '../../packages/linker/src/wasm/emit.ts';
import { addFunction, functionImports } from '../../packages/linker/src/wasm/module.ts';
import { Op, ValueType } from '../../packages/linker/src/wasm/opcodes.ts';
import { parseModule } from '../../packages/linker/src/wasm/parse.ts';
import { renumberCalls } from '../../packages/linker/src/wasm/renumber.ts';
import { Writer } from '../../packages/linker/src/wasm/writer.ts';

const WAIT_SECONDS = 60;

/** The same canister, but with a bounded wait on every call that it makes. Azle 0.33 cannot ask for one itself. */
export function withBoundedWait(wasm: Uint8Array): Uint8Array {
  const module = parseModule(wasm);
  const imported = (name) => functionImports(module).findIndex((item) => item.name === name);
  const perform = imported('call_perform');
  const bounded = functionImports(module).length + module.functions.length;
  renumberCalls(module, (index) => (index === perform ? bounded : index));
  const code = new Writer()
    .i32(WAIT_SECONDS)
    .op(Op.call, imported('call_with_best_effort_response'))
    .op(Op.call, perform);
  addFunction(module, { params: [], results: [ValueType.i32] }, code.op(Op.end).finish());
  return emitModule(module);
}
