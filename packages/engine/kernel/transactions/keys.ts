// Generated keys that open transactions have handed out. SQLite's own counter cannot see into their branches, so while
// there are any, every insert into the table starts above them. A table is known by its counter: the statement that
// gives the greatest key that it has had.
import { BranchState } from '../../src/shared/branches';
import { SQLITE_ROW } from '../sqlite';
import { branchState, enter, leave } from '../storage/branch-calls';
import { endRun, running, startRun, step } from '../storage/run';
import { Statement } from '../storage/statement';
import { ByteBuffer } from '../support/buffer';
import { FAILED, failOutOfMemory } from '../support/errors';
import { columnOf, readSqliteValue } from '../values/sqlite-values';
import { Value, VALUE_BYTES } from '../values/value';

/** The id that stands for a write outside any transaction. */
export const OUTSIDE: u64 = 0;
/** In place of a first key: no transaction holds any, so SQLite's own counter will do. */
export const SQLITE_CHOOSES: u64 = 0;
export const KEY_FAILED = u64.MAX_VALUE;
const PAST_LAST_KEY: u64 = 1 << 63;
const HOLD_BYTES = 56;

/** What one transaction holds of one table's keys. */
@unmanaged
class Hold {
  transaction: u64;
  /** The key that SQLite would have chosen when the present call began. */
  floor: u64;
  /** The first key that it has left free for itself, or 0 if it has taken none. */
  own: u64;
  /** The same for other writers. */
  others: u64;
  ownBeforeCall: u64;
  othersBeforeCall: u64;
  counter: Statement;
}

const holds = changetype<ByteBuffer>(memory.data(offsetof<ByteBuffer>(), 4));
const greatest = changetype<Value>(memory.data(VALUE_BYTES, 8));

const holdAt = (offset: i32): Hold => changetype<Hold>(holds.data + offset);

/**
 * Comes before a call in a transaction may insert into the table, and before its branch is entered. The stored counter
 * is read outside the log: it differs at the commit, and that is no conflict.
 */
export function readKeyFloor(transaction: u64, branch: i32, counter: Statement): bool {
  let floor = storedNext(counter);
  // Without AUTOINCREMENT, a snapshot can hold higher keys than the database still does.
  if (floor != KEY_FAILED && branchState(branch) == BranchState.Stale) {
    if (enter(branch, false) == FAILED) return false;
    floor = max(floor, storedNext(counter));
    leave();
  }
  if (floor == KEY_FAILED) return false;
  let hold = findHold(transaction, counter);
  if (!hold) hold = addHold(transaction, counter);
  if (!hold) return failOutOfMemory();
  hold.floor = floor;
  hold.ownBeforeCall = hold.own;
  hold.othersBeforeCall = hold.others;
  return true;
}

/** The first key that is free in every open transaction. */
export function firstKey(transaction: u64, counter: Statement): u64 {
  let first = SQLITE_CHOOSES;
  for (let offset = 0; offset < holds.length; offset += HOLD_BYTES) {
    const hold = holdAt(offset);
    if (hold.counter != counter) continue;
    first = max(first, hold.transaction == transaction ? max(hold.floor, hold.own) : hold.others);
  }
  return transaction == OUTSIDE && first != SQLITE_CHOOSES ? max(first, storedNext(counter)) : first;
}

/** The keys below `next` are taken. Unless `mostHeld` is 0, other writers pass over only so many of them. */
export function holdKeys(transaction: u64, counter: Statement, next: u64, mostHeld: u32): void {
  const hold = findHold(transaction, counter);
  if (!hold) return;
  const free = min(next, PAST_LAST_KEY);
  hold.own = max(hold.own, free);
  hold.others = max(hold.others, mostHeld == 0 ? free : min(free, hold.floor + mostHeld));
}

/** Gives back the keys that were taken since `readKeyFloor`. */
export function undoKeysOfCall(transaction: u64, counter: Statement): void {
  const hold = findHold(transaction, counter);
  if (!hold) return;
  hold.own = hold.ownBeforeCall;
  hold.others = hold.othersBeforeCall;
}

export function releaseKeys(transaction: u64): void {
  for (let offset = holds.length - HOLD_BYTES; offset >= 0; offset -= HOLD_BYTES) {
    if (holdAt(offset).transaction != transaction) continue;
    holds.length -= HOLD_BYTES;
    memory.copy(holds.data + offset, holds.data + holds.length, HOLD_BYTES);
  }
}

function findHold(transaction: u64, counter: Statement): Hold | null {
  for (let offset = 0; offset < holds.length; offset += HOLD_BYTES) {
    const hold = holdAt(offset);
    if (hold.transaction == transaction && hold.counter == counter) return hold;
  }
  return null;
}

function addHold(transaction: u64, counter: Statement): Hold | null {
  const hold = changetype<Hold | null>(holds.extend(HOLD_BYTES));
  if (!hold) return null;
  hold.transaction = transaction;
  hold.counter = counter;
  hold.own = hold.others = 0;
  return hold;
}

/** The key that SQLite would choose, in the database or branch that is current. */
function storedNext(counter: Statement): u64 {
  const isRead = startRun(counter) && step() == SQLITE_ROW && readSqliteValue(columnOf(running, 0), greatest);
  return endRun() && isRead ? <u64>greatest.integer + 1 : KEY_FAILED;
}
