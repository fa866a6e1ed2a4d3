import { TIMEOUT_SUFFIX } from '#client';
import { indexOfSystemCall } from '#linker';
import {
  addFunction,
  functionImports,
  Op,
  renumberCalls,
  typeOfFunction,
  ValueType,
  VOID,
  Writer,
  type WasmModule,
} from '#linker/wasm';

/** Two of the parameters of `ic0.call_new`. */
const [NAME, NAME_SIZE] = [2, 3];

/** Makes a call wait within a bound if `canisterTransport` has appended a timeout to its method's name. */
export function addBoundedWaits(module: WasmModule): void {
  const system = (name: string): number => indexOfSystemCall(module, name);
  const callNew = system('call_new');
  const type = typeOfFunction(module, callNew);
  const shim = functionImports(module).length + module.functions.length;
  renumberCalls(module, (index) => (index === callNew ? shim : index));

  const { digits, digitBits, mark } = TIMEOUT_SUFFIX;
  const suffix = type.params.length;
  const code = new Writer();
  const startCall = (): void => {
    type.params.forEach((_, index) => code.op(Op.localGet, index));
    code.op(Op.call, callNew);
  };
  const suffixByte = (offset: number): Writer => code.op(Op.localGet, suffix).op(Op.i32Load8U, 0, offset);

  code.op(Op.localGet, NAME_SIZE).i32(digits).op(Op.i32GtU).op(Op.if, VOID);
  code.op(Op.localGet, NAME).op(Op.localGet, NAME_SIZE).op(Op.i32Add);
  code
    .i32(digits + 1)
    .op(Op.i32Sub)
    .op(Op.localSet, suffix);
  suffixByte(digits).i32(mark).op(Op.i32Eq).op(Op.if, VOID);
  code.op(Op.localGet, suffix).op(Op.localGet, NAME).op(Op.i32Sub).op(Op.localSet, NAME_SIZE);
  startCall();
  code.i32(0);
  for (let place = 0; place < digits; place++) {
    suffixByte(place)
      .i32(2 ** digitBits - 1)
      .op(Op.i32And);
    code
      .i32(place * digitBits)
      .op(Op.i32Shl)
      .op(Op.i32Or);
  }
  code.op(Op.call, system('call_with_best_effort_response')).op(Op.return).op(Op.end).op(Op.end);
  startCall();
  addFunction(module, type, code.op(Op.end).finish(), [ValueType.i32]);
}
