import binaryen from 'assemblyscript/binaryen';
import { ValueType } from '../../packages/linker/src/wasm/opcodes.ts';
import { SYSTEM_CALLS } from '../../packages/testing/src/execution/system-api.ts';
import { importType } from '../../packages/testing/src/execution/system-call.ts';

/** Assembles a module's fields, written as WebAssembly text. Each `$ic0.<name>` that it uses is imported. */
export function wat(fields: string): Uint8Array {
  const names = (types) => types.map((type) => (type === ValueType.i32 ? 'i32' : 'i64')).join(' ');
  const imports = [...new Set(fields.match(/(?<=\$ic0\.)\w+/g))].map((name) => {
    const { params, results } = importType(SYSTEM_CALLS.get(name)!, fields.includes('(memory i64'));
    return `(import "ic0" "${name}" (func $ic0.${name} (param ${names(params)}) (result ${names(results)})))`;
  });
  const module = binaryen.parseText(`(module ${imports.join('\n')} ${fields})`);
  const { Features } = binaryen;
  module.setFeatures(
    Features.BulkMemory |
      Features.BulkMemoryOpt |
      Features.SIMD128 |
      Features.ReferenceTypes |
      Features.Memory64 |
      Features.Atomics,
  );
  const binary = module.emitBinary();
  module.dispose();
  return binary;
}

/**
 * A canister with a page of memory, in which `$reply` answers with a range of it, `$reply_number` with 64 bits,
 * and `$arg` copies the argument to an address.
 */
export function watCanister(fields: string): Uint8Array {
  return wat(`
    (memory 1)
    (func $reply (param i32 i32)
      (call $ic0.msg_reply_data_append (local.get 0) (local.get 1))
      (call $ic0.msg_reply))
    (func $reply_number (param i64)
      (i64.store (i32.const 2000) (local.get 0))
      (call $reply (i32.const 2000) (i32.const 8)))
    (func $arg (param i32) (call $ic0.msg_arg_data_copy (local.get 0) (i32.const 0) (call $ic0.msg_arg_data_size)))
    ${fields}`);
}

/** The number that `$reply_number` sent. */
export function numberIn({ reply }: { reply: Uint8Array }): number {
  return Number(Buffer.from(reply).readBigInt64LE());
}

/** Some 64-bit numbers, as an argument. */
export function numbers(...values: (number | bigint)[]): Uint8Array {
  return new Uint8Array(BigInt64Array.from(values, BigInt).buffer);
}
