// Who gets the heap that branches may hold, when it is short: callers with grants come first.
import { fail, Failure } from '../support/errors';
import { Branch, ENTRY_BYTES } from './branch';
import { fitsInAll, fitsInOne, fitsStrangersShare } from './budget';
import { IMAGE_BYTES } from './image';
import { branchAt, branchCount, firstToEvict, readsFromDatabase } from './open-branches';

/** Whether the branch may write so many more bytes. False fills the error register, here and below. */
export function allowWrite(branch: Branch, bytes: u64): bool {
  if (!fitsInOne(branch.writtenBytes + bytes)) {
    return fail(
      Failure.LimitExceeded,
      'The transaction has used all the memory that one transaction may hold. Commit it and go on in another, or use a batch.',
    );
  }
  if (fitsInAll(bytes) || (!branch.givesWay && makeWay(branch, bytes))) return true;
  return fail(
    Failure.LimitExceeded,
    'The open transactions have used all the memory that they may hold together. Try again later, or use a batch.',
  );
}

/** A live branch of a caller with a grant that would have to keep the block, if there is one. */
export function grantedReaderOf(block: u32): Branch | null {
  for (let index = 0; index < branchCount(); index++) {
    const branch = branchAt(index);
    if (!branch.givesWay && readsFromDatabase(branch, block)) return branch;
  }
  return null;
}

/** Whether a caller with no grant may write over so many blocks that `reader` needs, without evicting it. */
export function allowOverwrite(reader: Branch, blocks: u64): bool {
  const bytes = blocks * (IMAGE_BYTES + ENTRY_BYTES * branchCount());
  if (fitsStrangersShare(blocks * IMAGE_BYTES) && makeWay(reader, bytes)) return true;
  return fail(
    Failure.LimitExceeded,
    'A backup, or a transaction of a caller with a grant, is open, and too much has changed since it began (transactions.bytesInAll). Try again when it has ended.',
  );
}

/** Evicts branches that give way, until so many bytes fit. `granted` is a live branch that does not. */
function makeWay(granted: Branch, bytes: u64): bool {
  while (!fitsInAll(bytes)) {
    const first = firstToEvict(granted);
    if (!first.givesWay) return false;
    first.evict();
  }
  return true;
}
