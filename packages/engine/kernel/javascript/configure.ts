import { LIMIT_COUNT } from '../../src/shared/limits';
import { commonArea } from '../support/areas';
import { KIND_COUNT } from '../values/kinds';
import { cellCases, kindName, limits, outcomeHeaders, permanent } from '../values/settings';
import { valueAt } from '../values/value';
import { nextBytes, nextInteger, nextText } from './payload';

/** Room in the common area for these settings, and for the types that are defined first. */
const COMMON_PERMANENT_BYTES = 11 << 10;

/** Reads the payload of src/values/settings.ts. */
export function configure(): bool {
  const spare = commonArea.take(COMMON_PERMANENT_BYTES);
  if (spare != 0) permanent.reset(spare, COMMON_PERMANENT_BYTES);
  for (let i = 0; i < LIMIT_COUNT; i++) store<i32>(limits + (i << 2), nextInteger());
  for (let kind = 0; kind < KIND_COUNT; kind++) {
    if (!nextText(kindName(kind), permanent)) return false;
    store<u8>(cellCases + kind, nextInteger());
  }
  return nextBytes(valueAt(outcomeHeaders, 0), permanent) && nextBytes(valueAt(outcomeHeaders, 1), permanent);
}
