// Keeps the trees in step with the log. storage/commits.ts calls in here around every commit.
import { in_replicated_execution } from '../ic0';
import { SQLITE_ROW } from '../sqlite';
import { endRun, running, startRun, step } from '../storage/run';
import { trapWithError } from '../storage/stable';
import { prepareAmongPlans, Statement } from '../storage/statement';
import { ascii } from '../support/text';
import { columnOf, readSqliteValue } from '../values/sqlite-values';
import { Value, VALUE_BYTES } from '../values/value';
import { followLog } from './follow';
import { hasChanged, publishRoot } from './root';
import { tableAt, tableCount } from './tables';

const LAST_SEQ = 'SELECT ifnull(max(seq), 0) FROM _cistern_log';

const cell = changetype<Value>(memory.data(VALUE_BYTES, 8));
let lastSeq: Statement | null = null;
/** The trees have all of the log up to this `seq`. */
let followed: i64 = 0;
/** What `followed` becomes if the open transaction commits. */
let following: i64 = 0;

/** False in a canister with no certified table. */
export let isFollowing = false;

export function startFollowing(): bool {
  if (!lastSeq && (lastSeq = prepareAmongPlans(ascii(LAST_SEQ), LAST_SEQ.length)) == null) return false;
  isFollowing = updateTrees(0);
  followed = following;
  return isFollowing;
}

/** Runs inside the transaction. `written` has a bit for each table of the log that may have new entries. */
export function updateTrees(written: u64): bool {
  for (let index = 0; index < tableCount(); index++) {
    const table = tableAt(index);
    if ((written >> table.tree) & 1 && !followLog(table, followed)) return false;
  }
  const isRead =
    startRun(changetype<Statement>(lastSeq)) &&
    step() == SQLITE_ROW &&
    readSqliteValue(columnOf(running, 0), cell);
  if (isRead) following = cell.integer;
  return endRun() && isRead;
}

export function certifyCommit(): void {
  followed = following;
  // A query call may write, and keeps nothing. It may not set the certified data.
  if (!hasChanged() || in_replicated_execution() == 0) return;
  // The rows are committed, and only a trap can still keep them from differing from what is certified.
  if (!publishRoot()) trapWithError();
}

export function forgetUncommitted(): void {
  following = followed;
  for (let index = 0; index < tableCount(); index++) tableAt(index).isChanged = false;
}

/** The salts of an install or an upgrade can be guessed, as they are drawn before the IC has given any randomness. */
export function renewSalts(): void {
  if (!isFollowing) return;
  for (let index = 0; index < tableCount(); index++) tableAt(index).isChanged = true;
  certifyCommit();
}
