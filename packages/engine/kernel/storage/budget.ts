// The heap that views may hold.
import { fail, Failure } from '../support/errors';
import { heapLimitBytes } from '../support/heap';

export let viewBytes: u64 = 0;
let bytesPerView = u64.MAX_VALUE;
let bytesInAll = u64.MAX_VALUE;

export function setBudget(perView: u64, inAll: u64): void {
  bytesPerView = perView;
  bytesInAll = inAll;
}

export function charge(bytes: i64): void {
  viewBytes += bytes;
}

/** Half of the heap always stays with the database. */
export function fitsInAll(bytes: u64): bool {
  return viewBytes + bytes <= min(bytesInAll, heapLimitBytes() >> 1);
}

/** Whether a view that has written `written` bytes may write more. */
export function allowWrite(written: u64, bytes: u64): bool {
  if (written + bytes > bytesPerView) {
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
