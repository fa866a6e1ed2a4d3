// The start and the end of a call from a caller with no grant: whether it is served, and what it has cost.
import { CallKind } from '../../src/shared/meter';
import { messageBytes } from '../candid/decode';
import { canister_cycle_balance128, in_replicated_execution } from '../ic0';
import { now } from '../support/clock';
import { fail, Failure } from '../support/errors';
import { cyclesPerHour, failOverBudget, reserveCycles, UNLIMITED, writesPerMinute } from './budgets';
import {
  failForSharedBudget,
  instructionsUsed,
  isMetered,
  startMetering,
  stopMetering,
} from './instructions';
import { cyclesSpent, recordCycles } from './ledger';
import { countWriteOfCaller, writesOfCaller } from './write-counts';
import { hasWritten, resetWrittenBytes } from './written-bytes';

// The IC's prices on a subnet of 13 nodes, where an instruction costs one cycle.
const EXECUTION_FEE: u64 = 5_000_000;
const INGRESS_FEE: u64 = 1_200_000;
const INGRESS_FEE_PER_BYTE: u64 = 2_000;
/** For the method's name, and the rest of a message that is not its argument. */
const ENVELOPE_BYTES: u64 = 512;

/** Kept back for a call that is stopped: the piece of work that it was in, its rollback, and its reply. */
const STOPPING_INSTRUCTIONS: u64 = 400_000_000;
/** Likewise, for the work that goes over a whole message or a whole value of it without a pause. */
const STOPPING_INSTRUCTIONS_PER_BYTE: u64 = 500;
/** A call that could not run this long is refused before it starts. */
const FEWEST_INSTRUCTIONS: u64 = 50_000_000;
/** Well below the 40 billion at which the IC traps. */
const MOST_INSTRUCTIONS: u64 = 30_000_000_000;
const NANOSECONDS_PER_MINUTE: u64 = 60_000_000_000;

const balance = memory.data(16, 8);
let openKind = CallKind.Granted;

/** Whether the budgets let the call start. False fills the error register. */
export function admits(kind: CallKind): bool {
  if (reserveCycles > 0 && isBelowReserve()) {
    return failOverBudget(
      'The canister is low on cycles, and serves only callers with grants',
      'reserveCycles',
      reserveCycles,
      'Its owner must top it up.',
    );
  }
  if (
    kind == CallKind.Update &&
    writesPerMinute != UNLIMITED &&
    <u64>writesOfCaller(<u32>minute()) >= writesPerMinute
  ) {
    return failOverBudget(
      'You have written as often this minute as a caller with no grant may',
      'writesPerMinute',
      writesPerMinute,
      'Try again in a minute.',
    );
  }
  if (cyclesPerHour == UNLIMITED) return true;
  if (kind != CallKind.Query)
    return shareOfCall(messageBytes()) >= FEWEST_INSTRUCTIONS || failForSharedBudget();
  return fail(
    Failure.MeteredCallNeeded,
    'A query method cannot count what it spends against budgets.cyclesPerHour, so a caller with no grant cannot call it as an update. Call it as a query, or use batch or a metered_ method.',
  );
}

/** Starts to meter the call, unless it is a free query. One that is refused is metered too, as it costs cycles. */
export function openMeter(kind: CallKind): bool {
  if (kind == CallKind.Query && in_replicated_execution() == 0) return true;
  openKind = kind;
  resetWrittenBytes();
  startMetering(cyclesPerHour == UNLIMITED ? UNLIMITED : shareOfCall(messageBytes()));
  return admits(kind);
}

/** A compressed request is as slow to stop as a plain one of the size that it turns out to have. */
export function keepBackFor(requestBytes: i32): void {
  if (cyclesPerHour != UNLIMITED && requestBytes > messageBytes()) startMetering(shareOfCall(requestBytes));
}

/** Records the call, which will run at most `instructionsLeft` more. */
export function closeMeter(instructionsLeft: u64): void {
  if (!isMetered) return;
  if (openKind == CallKind.Update && writesPerMinute != UNLIMITED && hasWritten())
    countWriteOfCaller(<u32>minute());
  abandonMeter();
  if (cyclesPerHour != UNLIMITED) recordCycles(minute(), fees() + instructionsUsed() + instructionsLeft);
}

/** Stops metering and records nothing, for a call that will be opened again. */
export function abandonMeter(): void {
  stopMetering();
  resetWrittenBytes();
}

export function cyclesSpentInLastHour(): u64 {
  return cyclesSpent(minute());
}

/** Half of what is left, since JavaScript can need as long to hand on a column of values as it took to check them. */
function shareOfCall(requestBytes: i32): u64 {
  const keptBack = STOPPING_INSTRUCTIONS + STOPPING_INSTRUCTIONS_PER_BYTE * <u64>requestBytes;
  const taken = cyclesSpentInLastHour() + fees() + keptBack;
  return taken < cyclesPerHour ? min((cyclesPerHour - taken) >> 1, MOST_INSTRUCTIONS) : 0;
}

/** A call from a canister has no ingress fee, but the callee cannot tell how a call came. */
function fees(): u64 {
  return EXECUTION_FEE + INGRESS_FEE + INGRESS_FEE_PER_BYTE * (<u64>messageBytes() + ENVELOPE_BYTES);
}

function isBelowReserve(): bool {
  canister_cycle_balance128(balance);
  return load<u64>(balance, 8) == 0 && load<u64>(balance) < reserveCycles;
}

function minute(): u64 {
  return now() / NANOSECONDS_PER_MINUTE;
}
