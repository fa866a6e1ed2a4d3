// The heap that branches may hold.
import { fail, Failure } from '../support/errors';
import { heapLimitBytes } from '../support/heap';

export let branchBytes: u64 = 0;
let bytesPerBranch = u64.MAX_VALUE;
let bytesInAll = u64.MAX_VALUE;

export function setBudget(perBranch: u64, inAll: u64): void {
  bytesPerBranch = perBranch;
  bytesInAll = inAll;
}

export function charge(bytes: i64): void {
  branchBytes += bytes;
}

/** Half of the heap always stays with the database. */
export function fitsInAll(bytes: u64): bool {
  return branchBytes + bytes <= min(bytesInAll, heapLimitBytes() >> 1);
}

/** Whether a branch that has written `written` bytes may write more. */
export function allowWrite(written: u64, bytes: u64): bool {
  if (written + bytes > bytesPerBranch) {
    return fail(
      Failure.LimitExceeded,
      'The transaction has used all the memory that one transaction may hold. Commit it and go on in another, or use a batch.',
    );
  }
  return (
    fitsInAll(bytes) ||
    fail(
      Failure.LimitExceeded,
      'The open transactions have used all the memory that they may hold together. Try again later, or use a batch.',
    )
  );
}
