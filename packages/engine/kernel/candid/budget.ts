// Keeps the work of reading a message in proportion to its size.
import { mayGoOn } from '../meter/instructions';
import { Limit } from '../../src/shared/limits';
import { Failure } from '../support/errors';
import { failWithNumber } from '../values/faults';
import { limit } from '../values/settings';

/** A record takes no bytes of its own, so records inside records could make one byte cost any amount. */
const RECORDS_PER_BYTE = 2;

/** What the meter counts a level as. */
const BYTES_PER_LEVEL = 32;

let levelsLeft = 0;
let zeroSizedLeft = 0;
let recordsLeft = 0;

export function startBudget(messageBytes: i32): void {
  // The tuple of arguments is not a level.
  levelsLeft = limit(Limit.ValueDepth) + 1;
  zeroSizedLeft = limit(Limit.ZeroSizedValues);
  recordsLeft = zeroSizedLeft + RECORDS_PER_BYTE * messageBytes;
}

/** Goes one level down, into an opt, a vec, a record or a variant. Pair it with `leave`, whatever it returns. */
export function enter(): bool {
  return (--levelsLeft >= 0 || tooDeep()) && mayGoOn(BYTES_PER_LEVEL);
}

export function leave(): void {
  levelsLeft++;
}

export function countRecord(): bool {
  return --recordsLeft >= 0 || tooManyZeroSized();
}

/** Counts a field or an item that took no bytes. Fails when the message has too many of them. */
export function countZeroSized(): bool {
  return --zeroSizedLeft >= 0 || tooManyZeroSized();
}

function tooDeep(): bool {
  return failWithNumber(
    Failure.LimitExceeded,
    "A message's values may be nested at most ",
    limit(Limit.ValueDepth),
    ' deep.',
  );
}

function tooManyZeroSized(): bool {
  return failWithNumber(
    Failure.LimitExceeded,
    'A message may hold at most ',
    limit(Limit.ZeroSizedValues),
    ' values that take no bytes.',
  );
}
