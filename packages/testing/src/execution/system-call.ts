import { ValueType, type FunctionType } from '#linker/wasm';
import { violation } from '../rejection.ts';
import { CONTEXTS, type Context } from './contexts.ts';
import type { Execution } from './execution.ts';

export interface SystemCall {
  type: FunctionType;
  contexts: Set<Context>;
  /** The fixed charge in instructions. `run` adds whatever depends on sizes. */
  cost: number;
  run: (execution: Execution, ...values: never[]) => unknown;
}

export type SystemCalls = Record<string, SystemCall>;

/** `signature` is written as in `i32 i32 -> i64`, and `contexts` as in `U Ry Rt`. */
export function systemCall(
  signature: string,
  contexts: string,
  run: SystemCall['run'],
  cost = 500,
): SystemCall {
  const [params = [], results = []] = signature
    .split('->')
    .map((side) => (side.match(/i32|i64/g) ?? []).map((name) => ValueType[name as 'i32' | 'i64']));
  const allowed = contexts.split(' ').map((short) => CONTEXTS[short as keyof typeof CONTEXTS]);
  return { type: { params, results }, contexts: new Set(allowed), cost, run };
}

/** The pair `<name>_size` and `<name>_copy`, through which a canister reads some bytes. */
export function readableBytes(
  name: string,
  contexts: string,
  get: (execution: Execution) => Uint8Array,
): SystemCalls {
  return {
    [`${name}_size`]: systemCall('-> i32', contexts, (execution) => get(execution).length),
    [`${name}_copy`]: systemCall(
      'i32 i32 i32 ->',
      contexts,
      (execution, target: number, offset: number, size: number) => {
        const bytes = get(execution);
        execution.charge(size);
        if (offset + size > bytes.length) throw violation(`ic0.${name}_copy reads past the end of the data.`);
        execution.heap.writable(target, size).set(bytes.subarray(offset, offset + size));
      },
    ),
  };
}

export function join128(high: bigint, low: bigint): bigint {
  return (high << 64n) | low;
}

export function write128(execution: Execution, address: number, value: bigint): void {
  const { buffer, byteOffset } = execution.heap.writable(address, 16);
  const view = new DataView(buffer, byteOffset, 16);
  view.setBigUint64(0, BigInt.asUintN(64, value), true);
  view.setBigUint64(8, value >> 64n, true);
}
