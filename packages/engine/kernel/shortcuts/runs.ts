// Runs the statements of a shortcut, on the database or on the branch that has been entered.
import { prove } from '../certified/proof';
import { loadLiterals } from '../javascript/literals';
import { rewindPayload } from '../javascript/payload';
import { nextKey, runArguments, startBinding } from '../statements/bind';
import { clearCallArena } from '../statements/prepared';
import { beginOutcomes, clearReply, reply, replyWithCount } from '../statements/reply';
import { rangeOf, run } from '../statements/run';
import { begin, commit, rollback, settle } from '../storage/transactions';
import { FAILED } from '../support/errors';
import { firstKey, holdKeys, KEY_FAILED, SQLITE_CHOOSES } from '../transactions/keys';
import { addSlot } from '../values/request';
import { Run, Shortcut } from './table';

/** `transaction` is an id, or OUTSIDE. A failure changes no data. */
export function runStatements(shortcut: Shortcut, transaction: u64): bool {
  if (!shortcut.writes) return runAll(shortcut, transaction);
  const isDone = begin() && runAll(shortcut, transaction) && commit();
  if (!isDone) rollback();
  settle();
  return isDone;
}

/** A function's read takes more values than its message has: the caller, and its own constants. */
function beginDeclared(shortcut: Shortcut): bool {
  clearReply();
  reply.append(shortcut.reply, shortcut.headerLength);
  const caller = addSlot();
  rewindPayload(shortcut.reply + shortcut.headerLength + 1);
  return caller != null && caller.copy(runArguments.item(0)) && loadLiterals();
}

function runAll(shortcut: Shortcut, transaction: u64): bool {
  if (shortcut.provedTable >= 0) return prove(shortcut.provedTable);
  if (shortcut.headerLength > 0 && !beginDeclared(shortcut)) return false;
  if (shortcut.outcomes >= 0 && !beginOutcomes(shortcut.outcomes)) return false;
  let key = SQLITE_CHOOSES;
  let count = 0;
  for (let index = 0; index < shortcut.runCount; index++) {
    const next = shortcut.run(index);
    if (next.checksChosenKeys && key != SQLITE_CHOOSES) continue;
    if (next.followsNoRow && count > 0) continue;
    const counter = next.counter;
    key = counter ? firstKey(transaction, counter) : SQLITE_CHOOSES;
    if (key == KEY_FAILED) return false;
    count = countOf(next, key);
    clearCallArena();
    if (count == FAILED || count < next.least || <u32>count > next.most) return false;
    if (counter) holdKeys(transaction, counter, nextKey, next.mostHeld);
    if (index == shortcut.countedRun && !replyWithCount(count)) return false;
  }
  return true;
}

function countOf(next: Run, key: u64): i32 {
  startBinding(key != SQLITE_CHOOSES, key);
  if (next.rowsSlot < 0) return run(next.prepared, next.format, null);
  const range = rangeOf(next.rowsSlot, next.width, 0, -1);
  return range ? run(next.prepared, next.format, range) : FAILED;
}
