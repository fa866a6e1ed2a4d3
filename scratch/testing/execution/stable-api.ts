import { BLOCK_BYTES, KiB } from '../limits.ts';
import { Trap } from '../rejection.ts';
import { ANYWHERE } from './contexts.ts';
import type { Execution } from './execution.ts';
import { systemCall, type SystemCalls } from './system-call.ts';

type Size = number | bigint;
const MAX_32_BIT_PAGES = 65536;

/** Stable memory, through the 64-bit functions and the older 32-bit ones. */
export const STABLE_API: SystemCalls = {
  stable64_size: systemCall('-> i64', ANYWHERE, ({ canister }) => BigInt(canister.stable.pages), 0),
  stable64_grow: systemCall(
    'i64 -> i64',
    ANYWHERE,
    (execution, added: bigint) => BigInt(grow(execution, Number(added))),
    100,
  ),
  stable64_read: systemCall('i64 i64 i64 ->', ANYWHERE, read, 0),
  stable64_write: systemCall('i64 i64 i64 ->', ANYWHERE, write, 0),
  stable_size: systemCall('-> i32', ANYWHERE, smallSize, 0),
  stable_grow: systemCall(
    'i32 -> i32',
    ANYWHERE,
    (execution, added: number) =>
      smallSize(execution) + added > MAX_32_BIT_PAGES ? -1 : grow(execution, added),
    100,
  ),
  stable_read: systemCall('i32 i32 i32 ->', ANYWHERE, read, 0),
  stable_write: systemCall('i32 i32 i32 ->', ANYWHERE, write, 0),
};

function smallSize({ canister: { stable } }: Execution): number {
  if (stable.pages <= MAX_32_BIT_PAGES) return stable.pages;
  throw new Trap('trapped', 'Canister trapped: 32 bit stable memory api used on a memory larger than 4GB');
}

function grow({ canister }: Execution, added: number): number {
  const { stable } = canister;
  if (added > 0 && stable.pages + added > canister.faults.maxStablePages) return -1;
  stable.pages += added;
  return stable.pages - added;
}

function read(execution: Execution, target: Size, offset: Size, size: Size): void {
  if (!access(execution, Number(offset), Number(size), false)) return;
  execution.canister.stable.read(Number(offset), execution.heap.writable(Number(target), Number(size)));
}

function write(execution: Execution, offset: Size, source: Size, size: Size): void {
  if (!access(execution, Number(offset), Number(size), true)) return;
  execution.canister.stable.write(Number(offset), execution.heap.readable(Number(source), Number(size)));
}

/** Charges for an access and checks it. Returns whether there is anything to copy. */
function access(execution: Execution, offset: number, size: number, isWrite: boolean): boolean {
  const { stable } = execution.canister;
  if (size === 0) return false;
  if (offset + size > stable.byteLength)
    throw new Trap('trapped', 'Canister trapped: stable memory out of bounds');
  execution.charge(20 + size);
  (globalThis as any).stableLog?.push(`${isWrite ? 'W' : 'r'}${(offset / 65536).toFixed(2)}+${size}`);
  const limit = execution.limits.stableBytes;
  if (size <= limit) stable.noteAccess(offset, size, isWrite);
  if (size > limit || stable.touched.blocks * BLOCK_BYTES > limit) {
    throw new Trap(
      'stableAccessLimit',
      `Canister exceeded memory access limits: Exceeded the limit for the number of accessed pages in the stable memory in a single message execution: limit ${limit / KiB} KB.`,
    );
  }
  return true;
}
