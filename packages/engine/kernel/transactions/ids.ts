// The ids of transactions, backups and uploads, in rising order and none twice. Each install or upgrade starts a new
// range. Within it ids follow the canister's version, which the IC raises with every call: a counter of our own would be
// set back, with the rest of memory, when a canister snapshot is loaded.
import { ID_BITS } from '../../src/shared/transactions';
import { canister_version } from '../ic0';
import { bootCount } from '../storage/stable-map';

let rangeStart: u64 = 0;
export let lastId: u64 = 0;

/** Call it once the file is open. Every id from before the last upgrade is below the result. */
export function firstId(): u64 {
  rangeStart = (<u64>bootCount()) << ID_BITS;
  const first = rangeStart + canister_version();
  lastId = max(lastId, first - 1);
  return first;
}

export function nextId(): u64 {
  return (lastId = max(lastId + 1, rangeStart + canister_version()));
}
