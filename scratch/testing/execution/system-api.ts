import { CALLING_API } from './calling-api.ts';
import { CANISTER_API } from './canister-api.ts';
import { CYCLES_API } from './cycles-api.ts';
import { MESSAGE_API } from './message-api.ts';
import { STABLE_API } from './stable-api.ts';
import type { SystemCall } from './system-call.ts';

/** The `ic0` functions, by name. */
export const SYSTEM_CALLS: ReadonlyMap<string, SystemCall> = new Map(
  Object.entries({ ...MESSAGE_API, ...CANISTER_API, ...CALLING_API, ...CYCLES_API, ...STABLE_API }),
);
