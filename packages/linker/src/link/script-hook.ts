import { functionNamed, indexOfFunction } from '../azle-functions.ts';
import { Instructions } from '../wasm/instructions.ts';
import type { WasmModule } from '../wasm/module.ts';
import { Op, VOID } from '../wasm/opcodes.ts';
import { Writer } from '../wasm/writer.ts';
import { assume, AZLE } from './pinned.ts';

/**
 * Lets the kernel stop JavaScript (kernel/meter/script.ts). QuickJS calls `__js_poll_interrupts` at every 10,000th
 * jump or call. Its own interruption cannot be caught, so this throws the same error as an ordinary one.
 */
export function addScriptHook(module: WasmModule, mustStop: number): void {
  const poll = functionNamed(module, '__js_poll_interrupts');
  const throwError = indexOfFunction(module, 'JS_ThrowInternalError');
  const message = messageOfThrow(poll.code, throwError);
  assume(AZLE, message !== undefined, '__js_poll_interrupts throws an InternalError');

  const code = new Writer().op(Op.call, mustStop).op(Op.if, VOID);
  code.op(Op.localGet, 0).i32(message).i32(0).op(Op.call, throwError).op(Op.drop);
  code.i32(-1).op(Op.return).op(Op.end);
  poll.code = code.bytes(poll.code).finish();
}

/** The address of the message in a call that throws. It is the constant before last: the last is a null list of arguments. */
export function messageOfThrow(code: Uint8Array, callee: number): number | undefined {
  const constants: number[] = [];
  for (const at = new Instructions(code); at.next();) {
    if (at.opcode === Op.i32Const) constants.push(at.first);
    else if (at.opcode === Op.call && at.first === callee) return constants.at(-2);
  }
  return undefined;
}
