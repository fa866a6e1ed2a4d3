import { ValueType, type FunctionType } from '#linker/wasm';
import { violation } from '../rejection.ts';
import { CONTEXTS, type Context } from './contexts.ts';
import type { Execution } from './execution.ts';

/**
 * `I` and `env` are as wide as the memory's addresses. `I` is an address or a size, and reaches `run` as a number.
 * `env` is a callback's argument, which is only handed back.
 */
type Operand = 'i32' | 'i64' | 'I' | 'env';

export interface SystemCall {
  params: Operand[];
  results: Operand[];
  contexts: Set<Context>;
  /** The fixed charge in instructions. `run` adds whatever depends on sizes. */
  cost: number;
  run: (execution: Execution, ...values: never[]) => unknown;
}

export type SystemCalls = Record<string, SystemCall>;

/** `signature` is written as in `I I -> i32`, and `contexts` as in `U Ry Rt`. */
export function systemCall(
  signature: string,
  contexts: string,
  run: SystemCall['run'],
  cost = 500,
): SystemCall {
  const [params = [], results = []] = signature
    .split('->')
    .map((side) => (side.match(/\w+/g) ?? []) as Operand[]);
  const allowed = contexts.split(' ').map((short) => CONTEXTS[short as keyof typeof CONTEXTS]);
  return { params, results, contexts: new Set(allowed), cost, run };
}

/** The type with which a module must import the call. */
export function importType({ params, results }: SystemCall, isMemory64: boolean): FunctionType {
  const typeOf = (operand: Operand): number =>
    operand === 'i64' || (operand !== 'i32' && isMemory64) ? ValueType.i64 : ValueType.i32;
  return { params: params.map(typeOf), results: results.map(typeOf) };
}

/** The pair `<name>_size` and `<name>_copy`, through which a canister reads some bytes. */
export function readableBytes(
  name: string,
  contexts: string,
  get: (execution: Execution) => Uint8Array,
): SystemCalls {
  return {
    [`${name}_size`]: systemCall('-> I', contexts, (execution) => get(execution).length),
    [`${name}_copy`]: systemCall(
      'I I I ->',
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
