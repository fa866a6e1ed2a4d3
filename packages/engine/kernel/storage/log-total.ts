// Each entry of the change log holds the bytes of all earlier ones. Reading that from the last entry would be a fifth of
// what logging a row costs, so only a transaction's first entry does, and the sum goes on here.
export const UNKNOWN_TOTAL: i64 = -1;

export let logTotal = UNKNOWN_TOTAL;

export function setLogTotal(total: i64): void {
  logTotal = total;
}

export function addToLogTotal(bytes: i32): void {
  if (logTotal != UNKNOWN_TOTAL) logTotal += bytes;
}

/** Call it when entries may have been undone, and at the end of a transaction. */
export function forgetLogTotal(): void {
  logTotal = UNKNOWN_TOTAL;
}
