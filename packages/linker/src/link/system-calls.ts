import { indexOfSystemCall } from '../azle-functions.ts';
import {
  functionImports,
  typeOfFunction,
  type FunctionImport,
  type FunctionType,
  type WasmModule,
} from '../wasm/module.ts';
import { Op, ValueType } from '../wasm/opcodes.ts';
import type { Writer } from '../wasm/writer.ts';
import type { Glue } from './glue.ts';
import { assume, AZLE } from './pinned.ts';

const NONE = -1;

/** For each system call that the kernel may make, which parameter is a pointer. */
const POINTER_PARAMETER: Record<string, number | undefined> = {
  canister_cycle_balance128: 0,
  canister_self_copy: 0,
  canister_self_size: NONE,
  canister_version: NONE,
  certified_data_set: 0,
  data_certificate_copy: 0,
  data_certificate_present: NONE,
  data_certificate_size: NONE,
  debug_print: 0,
  in_replicated_execution: NONE,
  is_controller: 0,
  msg_arg_data_copy: 0,
  msg_arg_data_size: NONE,
  msg_caller_copy: 0,
  msg_caller_size: NONE,
  msg_reject: 0,
  msg_reply: NONE,
  msg_reply_data_append: 0,
  performance_counter: NONE,
  stable64_grow: NONE,
  stable64_read: 0,
  stable64_size: NONE,
  stable64_write: 1,
  time: NONE,
  trap: 0,
};

/** Makes the engine's system calls add `base` to the pointers that they pass. */
export function relocateSystemCalls(engine: WasmModule, glue: Glue, base: number): void {
  functionImports(engine).forEach((item, index) => {
    const pointer = POINTER_PARAMETER[item.name];
    if (pointer === undefined) throw new Error(`The linker does not know the pointers of ic0.${item.name}.`);
    if (pointer === NONE) return;
    const type = typeOfFunction(engine, index);
    const target = glue.use('ic0', item.name, type);
    Object.assign(item, { module: 'glue', name: `engine_${item.name}` });
    glue.define(item.name, type, (code) => passParameters(code, type, pointer, base).op(Op.call, target));
  });
}

/**
 * Sends Azle's use of stable memory, which assumes that it owns all of it, through the kernel's map of regions.
 * Its pointers lose the base on the way in and regain it in the kernel's system call.
 */
export function routeStableMemory(azle: WasmModule, glue: Glue, base: number): void {
  for (const action of ['size', 'grow', 'read', 'write']) {
    const name = `stable64_${action}`;
    const type = intercept(azle, name);
    const target = glue.use('engine', `app_stable_${action}`, type);
    glue.define(name, type, (code) =>
      passParameters(code, type, POINTER_PARAMETER[name] ?? NONE, -base).op(Op.call, target),
    );
  }
  const stray = azle.imports.find(({ module, name }) => module === 'ic0' && name.startsWith('stable'));
  assume(AZLE, !stray, 'stable memory is used through the four stable64 calls alone');
}

/** Points one of Azle's system calls at the glue function of the same name, and returns its type. */
export function intercept(azle: WasmModule, name: string): FunctionType {
  const index = indexOfSystemCall(azle, name);
  (functionImports(azle)[index] as FunctionImport).module = 'glue';
  return typeOfFunction(azle, index);
}

/** Pushes a function's own parameters, adding `shift` to the one that is a pointer. */
export function passParameters(code: Writer, { params }: FunctionType, pointer = NONE, shift = 0): Writer {
  params.forEach((type, index) => {
    code.op(Op.localGet, index);
    if (index !== pointer) return;
    if (type === ValueType.i64) code.i64(shift).op(Op.i64Add);
    else code.i32(shift).op(Op.i32Add);
  });
  return code;
}
