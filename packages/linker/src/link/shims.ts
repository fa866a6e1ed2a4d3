import { INTRODUCTION } from '#engine';
import type { WasmModule } from '../wasm/module.ts';
import { Op, ValueType, VOID } from '../wasm/opcodes.ts';
import type { Writer } from '../wasm/writer.ts';
import type { Glue } from './glue.ts';
import { intercept, passParameters } from './system-calls.ts';

/** The engine's part of the canister's memory. */
export interface Region {
  base: number;
  /** The address of a spare page in it. */
  spare: number;
}

const { i32 } = ValueType;
const [POINTER, LENGTH] = [0, 1];

/** Puts a shim on each system call that bridge/canister-bridge.ts borrows. An idle mailbox lets calls through to the IC. */
export function addBridgeShims(azle: WasmModule, glue: Glue, { base, spare }: Region): void {
  const kernel = (name: string, params: number[], results: number[]): number =>
    glue.use('engine', `bridge_${name}`, { params, results });
  const operation = kernel('operation', [], [i32]);
  const call = kernel('call', [i32, i32], []);
  const attach = kernel('attach', [i32], []);
  const disarm = kernel('disarm', [], []);
  const output = kernel('output', [], [i32]);
  const outputSize = kernel('output_size', [], [i32]);

  const shim = (name: string, armed: (code: Writer) => unknown, idle?: (code: Writer) => unknown): void => {
    const type = intercept(azle, name);
    const real = glue.use('ic0', name, type);
    glue.define(name, type, (code) => {
      code.op(Op.call, operation).op(Op.if, VOID);
      armed(code);
      code.op(Op.return).op(Op.end);
      idle?.(code);
      passParameters(code, type).op(Op.call, real);
    });
  };

  // Azle's heap lies above the base, where the kernel can read it in place, but for its first few kilobytes.
  const callWithInput = (code: Writer): void => {
    code.op(Op.localGet, POINTER).i32(base).op(Op.i32LtU).op(Op.if, VOID);
    code.i32(spare).op(Op.localGet, POINTER).op(Op.localGet, LENGTH).op(Op.memoryCopy, 0, 0);
    code.i32(spare).op(Op.localSet, POINTER).op(Op.end);
    code.op(Op.localGet, POINTER).i32(base).op(Op.i32Sub).op(Op.localGet, LENGTH).op(Op.call, call);
  };

  // The IC takes at most 32 bytes of certified data, so no real call looks like this. Being larger than those
  // first kilobytes, the mailbox lies above the base.
  const attachMailbox = (code: Writer): void => {
    code.op(Op.localGet, LENGTH).i32(INTRODUCTION.bytes).op(Op.i32Eq).op(Op.if, VOID);
    code.op(Op.localGet, POINTER).op(Op.i32Load, 2, 4).i32(INTRODUCTION.magic).op(Op.i32Eq).op(Op.if, VOID);
    code.op(Op.localGet, POINTER).i32(base).op(Op.i32Sub).op(Op.call, attach).op(Op.return);
    code.op(Op.end).op(Op.end);
  };

  // The parameters are a destination, an offset and a size.
  const copyOutput = (code: Writer): void => {
    code.op(Op.localGet, 0).op(Op.call, output).i32(base).op(Op.i32Add).op(Op.localGet, 1).op(Op.i32Add);
    code.op(Op.localGet, 2).op(Op.memoryCopy, 0, 0).op(Op.call, disarm);
  };

  shim('accept_message', (code) => code.i32(0).i32(0).op(Op.call, call));
  shim('debug_print', callWithInput);
  shim('certified_data_set', callWithInput, attachMailbox);
  for (const source of ['msg_reject_msg', 'msg_arg_data']) {
    shim(`${source}_size`, (code) => code.op(Op.call, outputSize));
    shim(`${source}_copy`, copyOutput);
  }
}
