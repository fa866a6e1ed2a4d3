// SQLite counts broken foreign keys in its connection, and refuses to commit unless the counts are 0. This build exports
// no way to read them, and the pragma that defers keys would make every statement be compiled again.
import { connection } from './connection';

/** Offsets in the pinned build's `struct sqlite3`. tests/queries/keys.test.ts fails if they move. */
const FLAGS = 32;
const BROKEN_DECLARED_DEFERRED = 520;
const BROKEN_WHILE_DEFERRING = 528;

const DEFERS_ALL: u64 = 0x80000;

/** Whether this file set the flag, as opposed to a script's pragma. */
let isDeferring = false;

/** Until `stopDeferring`, a row may refer to one that comes later. Compiling depends on it too. */
export function startDeferring(): void {
  const flags = load<u64>(connection, FLAGS);
  isDeferring = (flags & DEFERS_ALL) == 0;
  store<u64>(connection, flags | DEFERS_ALL, FLAGS);
}

export function stopDeferring(): void {
  if (isDeferring) store<u64>(connection, load<u64>(connection, FLAGS) & ~DEFERS_ALL, FLAGS);
  isDeferring = false;
}

/** The keys that the running statement has left broken so far. */
export function brokenWhileDeferring(): i64 {
  return isDeferring ? load<i64>(connection, BROKEN_WHILE_DEFERRING) : 0;
}

/** Lets the open transaction commit though keys that are declared deferred are broken. Returns whether any was. */
export function excuseDeferredKeys(): bool {
  const wereBroken = load<i64>(connection, BROKEN_DECLARED_DEFERRED) != 0;
  store<i64>(connection, 0, BROKEN_DECLARED_DEFERRED);
  return wereBroken;
}
