// The limit on the instructions of a metered call. Work that can run long asks here, and stops with an error: a trap
// would also undo the count of what the call has spent.
import { performance_counter } from '../ic0';
import { cyclesPerHour, failOverBudget, instructionsPerCall } from './budgets';

/** Reading the counter costs 200 instructions, so a tight loop reads it once for so many bytes of work. */
const BYTES_PER_CHECK: u32 = 4096;

/** Whether the current call is a replicated one from a caller with no grant. */
export let isMetered = false;
/** Whether the call has passed its limit. Whatever it has worked out since may be wrong. */
export let isExhausted = false;

let ownLimit: u64 = 0;
let sharedLimit: u64 = 0;
let uncheckedBytes: u32 = 0;

/** Since the start of the message. */
export function instructionsUsed(): u64 {
  return performance_counter(0);
}

/** `shared` is what the call may take of the budget that all callers with no grant share. */
export function startMetering(shared: u64): void {
  isMetered = true;
  ownLimit = instructionsPerCall;
  sharedLimit = shared;
}

export function stopMetering(): void {
  isMetered = isExhausted = false;
}

/** Sets the call's own limit, and returns the one that it had. */
export function exchangeOwnLimit(limit: u64): u64 {
  const previous = ownLimit;
  ownLimit = limit;
  return previous;
}

/** Whether a metered call may go on, with `needed` instructions to come. False fills the error register. */
export function hasInstructions(needed: u64 = 0): bool {
  if (!isExhausted && instructionsUsed() + needed <= min(ownLimit, sharedLimit)) return true;
  isExhausted = true;
  if (sharedLimit < ownLimit) return failForSharedBudget();
  return failOverBudget(
    'The call needs more instructions than a caller with no grant may use',
    'instructionsPerCall',
    instructionsPerCall,
    'Do less in one call, or filter by an index.',
  );
}

/** For a loop of any call, metered or not, that has gone over so many more bytes. */
export function mayGoOn(bytes: u32): bool {
  return !isMetered || hasInstructionsAfter(bytes);
}

function hasInstructionsAfter(bytes: u32): bool {
  uncheckedBytes += bytes;
  if (uncheckedBytes < BYTES_PER_CHECK) return !isExhausted;
  uncheckedBytes = 0;
  return hasInstructions();
}

export function failForSharedBudget(): bool {
  return failOverBudget(
    'Too little is left of the cycles that callers with no grant share',
    'cyclesPerHour',
    cyclesPerHour,
    'Try again later.',
  );
}
