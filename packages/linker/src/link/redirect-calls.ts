import { rewriteCode, type Instructions } from '../wasm/instructions.ts';
import { functionImports, type WasmModule } from '../wasm/module.ts';
import { Op } from '../wasm/opcodes.ts';

/** Returns how many calls it has replaced. An indirect call's place in the table becomes a last argument. */
export function redirectCalls(
  module: WasmModule,
  caller: number,
  isHooked: (at: Instructions) => boolean,
  target: number,
): number {
  const defined = module.functions[caller - functionImports(module).length];
  let found = 0;
  if (!defined) return found;
  defined.code = rewriteCode(defined.code, (at, out) => {
    if (!isHooked(at)) return false;
    out.op(Op.call, target);
    found++;
    return true;
  });
  return found;
}
