// The heap that branches may hold.
import { heapLimitBytes } from '../support/heap';

export let branchBytes: u64 = 0;
/** The part of that which callers with no grant have made others' snapshots keep. */
let strangersBytes: u64 = 0;
let bytesPerBranch = u64.MAX_VALUE;
let bytesInAll = u64.MAX_VALUE;

export function setBudget(perBranch: u64, inAll: u64): void {
  bytesPerBranch = perBranch;
  bytesInAll = inAll;
}

export function charge(bytes: i64): void {
  branchBytes += bytes;
}

export function chargeToStrangers(bytes: i64): void {
  strangersBytes += bytes;
}

export function fitsInOne(bytes: u64): bool {
  return bytes <= bytesPerBranch;
}

export function fitsInAll(bytes: u64): bool {
  return branchBytes + bytes <= limitInAll();
}

export function isMemoryShort(): bool {
  return branchBytes * 4 > limitInAll() * 3;
}

/** The other half stays free for what callers with grants write. */
export function fitsStrangersShare(bytes: u64): bool {
  return strangersBytes + bytes <= limitInAll() >> 1;
}

/** Half of the heap always stays with the database. */
function limitInAll(): u64 {
  return min(bytesInAll, heapLimitBytes() >> 1);
}
