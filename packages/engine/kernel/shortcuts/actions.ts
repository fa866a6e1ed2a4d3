// What a shortcut does about transactions. Wherever TypeScript would have something to decide, such as a refusal or a
// transaction to abort, this stops before it has changed anything that TypeScript would not change as well.
import { CallKind } from '../../src/shared/meter';
import { ShortcutAction } from '../../src/shared/transactions';
import { transactionId } from '../candid/decode';
import { appendCount } from '../candid/write';
import { clearReply, reply } from '../statements/reply';
import { Branch } from '../storage/branch';
import { enter, leave, liveBranch } from '../storage/branch-calls';
import { settle } from '../storage/transactions';
import { trueTime } from '../support/clock';
import { APPLIED, applyTransaction, handOver, isPruningDue } from '../transactions/apply';
import { OUTSIDE, readKeyFloor, undoKeysOfCall } from '../transactions/keys';
import { callerAsOwner, isSameOwner } from '../transactions/owners';
import {
  addTransaction,
  areCrowded,
  countExpired,
  endTransaction,
  findTransaction,
  hasFreePlace,
  Transaction,
} from '../transactions/records';
import { runStatements } from './runs';
import { Shortcut } from './table';

/** A commit that fails is tried again by JavaScript, so a long one is left to it from the start. */
const LARGEST_COMMIT: u64 = 256 << 10;
/** No id takes more in a reply. */
const ID_BYTES = 10;

/** False leaves the call to JavaScript. */
export function perform(shortcut: Shortcut): bool {
  const action = shortcut.action;
  if (action == ShortcutAction.Run && !shortcut.writes) return runStatements(shortcut, OUTSIDE);
  const now = trueTime() / 1_000_000;
  if (countExpired(now) > 0) return false;
  if (action == ShortcutAction.Run) return runStatements(shortcut, OUTSIDE);
  const isDone = action == ShortcutAction.Begin ? beginOne(shortcut, now) : performOnNamed(shortcut, now);
  settle();
  return isDone;
}

/** The shortcut's reply lacks only the id. */
function beginOne(shortcut: Shortcut, now: u64): bool {
  clearReply();
  if (!hasFreePlace() || !reply.reserve(shortcut.replyLength + ID_BYTES)) return false;
  const transaction = addTransaction(callerAsOwner(), shortcut.kind == CallKind.Granted, now);
  if (!transaction) return false;
  reply.append(shortcut.reply, shortcut.replyLength);
  appendCount(reply, transaction.id);
  return true;
}

function performOnNamed(shortcut: Shortcut, now: u64): bool {
  const transaction = findTransaction(transactionId());
  if (!transaction || !isSameOwner(transaction.owner, callerAsOwner())) return false;
  const branch = liveBranch(transaction.branch);
  if (!branch) return false;
  if (shortcut.action == ShortcutAction.RunInTransaction)
    return runWithin(shortcut, transaction, branch, now);
  if (shortcut.action == ShortcutAction.Commit) return commitOne(shortcut, transaction, branch, now);
  endTransaction(transaction, true);
  return true;
}

function runWithin(shortcut: Shortcut, transaction: Transaction, branch: Branch, now: u64): bool {
  if (areCrowded() || !transaction.noteUse(now, shortcut.classNumber, shortcut.needs, shortcut.needCount))
    return false;
  for (let index = 0; index < shortcut.runCount; index++) {
    const counter = shortcut.run(index).counter;
    if (counter && !readKeyFloor(transaction.id, branch.id, counter)) return false;
  }
  if (enter(branch.id, true) != 1) return false;
  const logLength = branch.log.length;
  const isDone = runStatements(shortcut, transaction.id);
  leave();
  if (isDone) {
    if (shortcut.writes) transaction.wrote = true;
    return true;
  }
  // JavaScript's attempt is the one that the commit must judge, and it must be given the same keys.
  branch.log.rewind(min(logLength, branch.log.length));
  for (let index = 0; index < shortcut.runCount; index++) {
    const counter = shortcut.run(index).counter;
    if (counter) undoKeysOfCall(transaction.id, counter);
  }
  return false;
}

function commitOne(shortcut: Shortcut, transaction: Transaction, branch: Branch, now: u64): bool {
  if (!transaction.ranOnlyAs(shortcut.classNumber) || isPruningDue() || branch.writtenBytes > LARGEST_COMMIT)
    return false;
  const isDone = applyTransaction(transaction, now) == APPLIED;
  if (isDone) endTransaction(transaction, false);
  else handOver(transaction);
  return isDone;
}
