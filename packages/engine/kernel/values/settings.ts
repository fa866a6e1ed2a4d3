// What TypeScript tells the kernel once, so that limits and names are written down in one place.
import { Limit, LIMIT_COUNT } from '../../src/shared/limits';
import { Kind, KIND_COUNT } from './kinds';
import { Arena } from './arena';
import { Value, VALUE_BYTES, valueAt } from './value';

export const limits = memory.data(4 * LIMIT_COUNT, 4);
const kindNames = memory.data(KIND_COUNT * VALUE_BYTES, 8);
/** For each kind, the index of its case in the `Cell` variant. A list stands for `Row`. */
export const cellCases = memory.data(KIND_COUNT);
/** The start of a reply of one `Outcome`, and of a vector of them. */
export const outcomeHeaders = memory.data(2 * VALUE_BYTES, 8);

/** For what is never freed. */
export const permanent = changetype<Arena>(memory.data(offsetof<Arena>(), 4));

export function limit(which: Limit): i32 {
  return load<i32>(limits + (which << 2));
}

export function kindName(kind: Kind): Value {
  return valueAt(kindNames, kind);
}
