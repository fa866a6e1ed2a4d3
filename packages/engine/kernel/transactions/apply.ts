// Makes a transaction's writes those of the database, together with the row that says it was committed. Its branch is
// published if nothing else was written meanwhile. Otherwise its log runs again on the current data: if every statement
// sees and does the same, the transaction might as well have run now.
import { BranchState } from '../../src/shared/branches';
import { SQLITE_DONE } from '../sqlite';
import { branchState, enter, leave, liveBranch, publish, replay } from '../storage/branch-calls';
import { findBranch } from '../storage/open-branches';
import { bindBlob, bindInteger, endRun, startRun, step } from '../storage/run';
import { prepareAmongPlans, Statement } from '../storage/statement';
import { begin, commit, rollback } from '../storage/transactions';
import { clearError, FAILED, failedForRoom } from '../support/errors';
import { endTransaction, findTransaction, Transaction } from './records';

export const APPLIED = 1;
const CONFLICT = 0;

let recorder: Statement | null = null;
let pruneEvery = 0;
let commitsSincePruning = 0;
/** The transaction that a shortcut has failed to apply in this message, or 0. */
let handedOver: u64 = 0;

/** Sets the statement that records a commit. It takes the id, the owner and the time, and may run twice for one id. */
export function recordCommitsWith(sql: usize, length: i32, commitsBetweenPrunings: i32): bool {
  pruneEvery = commitsBetweenPrunings;
  return (recorder = prepareAmongPlans(sql, length)) != null;
}

/** Whether TypeScript wants to prune those records at the next commit. */
export function isPruningDue(): bool {
  return commitsSincePruning + 1 >= pruneEvery;
}

export function notePruned(): void {
  commitsSincePruning = 0;
}

/** APPLIED, CONFLICT or FAILED. Unless it is applied the database is as it was, and this can be tried again. */
export function applyTransaction(transaction: Transaction, now: u64): i32 {
  const outcome = publishOrReplay(transaction, now);
  if (outcome == APPLIED) commitsSincePruning++;
  const branch = findBranch(transaction.branch);
  // Another try then gives the same answer at once.
  if (branch && outcome == CONFLICT) branch.evict();
  return outcome;
}

/** A replay gives up the snapshot. JavaScript, which comes next to report the failure, must not take that for the cause. */
export function handOver(transaction: Transaction): void {
  handedOver = transaction.id;
}

/** Comes first in every message. A failed commit ends its transaction, even if JavaScript then refused the call outright. */
export function endHandOver(): void {
  if (handedOver == 0) return;
  const transaction = findTransaction(<f64>handedOver);
  handedOver = 0;
  if (transaction) endTransaction(transaction, true);
}

export function isEvicted(transaction: Transaction): bool {
  return !liveBranch(transaction.branch) && transaction.id != handedOver;
}

function publishOrReplay(transaction: Transaction, now: u64): i32 {
  if (transaction.wrote && branchState(transaction.branch) == BranchState.Current) {
    if (enter(transaction.branch, false) == FAILED) return FAILED;
    const isRecorded = begin() && recordCommit(transaction, now) && commit();
    leave();
    if (isRecorded) return publish(transaction.branch) ? APPLIED : FAILED;
    // A replay needs no room in the branch.
    if (!failedForRoom()) return FAILED;
    clearError();
  }
  if (!begin()) return FAILED;
  // One that only read needs no check: its snapshot was consistent.
  let outcome = transaction.wrote ? replay(transaction.branch) : APPLIED;
  if (outcome == APPLIED && !(recordCommit(transaction, now) && commit())) outcome = FAILED;
  if (outcome != APPLIED) rollback();
  return outcome;
}

function recordCommit(transaction: Transaction, now: u64): bool {
  const isDone =
    startRun(changetype<Statement>(recorder)) &&
    bindInteger(1, transaction.id) &&
    bindBlob(2, transaction.owner + 1, load<u8>(transaction.owner)) &&
    bindInteger(3, now) &&
    step() == SQLITE_DONE;
  return endRun() && isDone;
}
