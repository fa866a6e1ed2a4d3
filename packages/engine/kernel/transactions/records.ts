// The one record of each open transaction, which shortcuts and TypeScript share. Whether a caller may have another,
// who must give way, and what a refusal says, are for packages/database/src/transactions to decide.
import { closeBranch, openBranch } from '../storage/branch-calls';
import { isMemoryShort } from '../storage/budget';
import { ByteBuffer } from '../support/buffer';
import { FAILED, failOutOfMemory } from '../support/errors';
import { nextId } from './ids';
import { releaseKeys } from './keys';
import { OWNER_BYTES, rememberAborted } from './owners';

const OWNER_OFFSET = 36;
const NEEDS_OFFSET = OWNER_OFFSET + OWNER_BYTES;
const RECORD_BYTES = 88;
/** No record is longer as JSON. */
const DESCRIPTION_BYTES = 200;

// In place of the number of a class of callers, which is positive.
const NO_CLASS = 0;
const SEVERAL_CLASSES = -1;

/** An open transaction. The record's address changes when another is added or ended. Times are in milliseconds. */
@unmanaged
export class Transaction {
  id: u64;
  expires: u64;
  lastUsed: u64;
  branch: i32;
  /** The class that its owner was in at each of its operations. */
  callerClass: i32;
  hasGrant: bool;
  wrote: bool;

  get owner(): usize {
    return changetype<usize>(this) + OWNER_OFFSET;
  }

  /** The numbers of the rights that its operations relied on, each once. */
  get needs(): ByteBuffer {
    return changetype<ByteBuffer>(changetype<usize>(this) + NEEDS_OFFSET);
  }

  /** Whether all its operations ran for this class of callers, which then has every right that they used. */
  ranOnlyAs(callerClass: i32): bool {
    return this.callerClass == NO_CLASS || this.callerClass == callerClass;
  }

  /** Comes before each operation. `needs` is a list of `count` numbers. */
  noteUse(now: u64, callerClass: i32, needs: usize, count: i32): bool {
    const known = this.needs;
    for (; count > 0; count--, needs += 4) {
      const need = load<i32>(needs);
      let offset = 0;
      while (offset < known.length && load<i32>(known.data + offset) != need) offset += 4;
      if (offset < known.length) continue;
      if (!known.reserve(4)) return failOutOfMemory();
      known.push<i32>(need);
    }
    this.lastUsed = now;
    this.callerClass = this.ranOnlyAs(callerClass) ? callerClass : SEVERAL_CLASSES;
    return true;
  }
}

/** Oldest first. */
const records = changetype<ByteBuffer>(memory.data(offsetof<ByteBuffer>(), 4));
/** Records as JSON. It always has room for them all, since they must be found and ended when the heap is full. */
export const descriptions = changetype<ByteBuffer>(memory.data(offsetof<ByteBuffer>(), 4));
let lifetime: u64 = 0;
let freePlaces = 0;

/** While fewer than `places` are open, no limit on their number applies to anyone. */
export function setTransactionLimits(milliseconds: u64, places: i32): void {
  lifetime = milliseconds;
  freePlaces = places;
}

export function transactionCount(): i32 {
  return records.length / RECORD_BYTES;
}

export function transactionAt(index: i32): Transaction {
  return changetype<Transaction>(records.data + index * RECORD_BYTES);
}

export function findTransaction(id: f64): Transaction | null {
  for (let index = transactionCount() - 1; index >= 0; index--)
    if (<f64>transactionAt(index).id == id) return transactionAt(index);
  return null;
}

/** How many of the oldest are past their time. */
export function countExpired(now: u64): i32 {
  let count = 0;
  while (count < transactionCount() && transactionAt(count).expires <= now) count++;
  return count;
}

export function hasFreePlace(): bool {
  return transactionCount() < freePlaces;
}

/** Whether an operation in one of them may have to abort others first. */
export function areCrowded(): bool {
  return transactionCount() > 1 && isMemoryShort();
}

/** Null fills the error register. */
export function addTransaction(owner: usize, hasGrant: bool, now: u64): Transaction | null {
  descriptions.length = 0;
  if (!records.reserve(RECORD_BYTES) || !descriptions.reserve((transactionCount() + 1) * DESCRIPTION_BYTES)) {
    failOutOfMemory();
    return null;
  }
  const branch = openBranch();
  if (branch == FAILED) return null;
  const transaction = changetype<Transaction>(records.extend(RECORD_BYTES));
  memory.fill(changetype<usize>(transaction), 0, RECORD_BYTES);
  transaction.id = nextId();
  transaction.expires = now + lifetime;
  transaction.lastUsed = now;
  transaction.branch = branch;
  transaction.hasGrant = hasGrant;
  memory.copy(transaction.owner, owner, OWNER_BYTES);
  return transaction;
}

/** Cannot fail. */
export function endTransaction(transaction: Transaction, isAborted: bool): void {
  releaseKeys(transaction.id);
  transaction.needs.release();
  closeBranch(transaction.branch);
  if (isAborted) rememberAborted(transaction.id, transaction.owner);
  const start = changetype<usize>(transaction);
  records.length -= RECORD_BYTES;
  memory.copy(start, start + RECORD_BYTES, records.data + records.length - start);
}
