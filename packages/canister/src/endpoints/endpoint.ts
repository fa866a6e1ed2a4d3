import type { Method } from '../../../schema/src/candid/types.ts';
import type { Caller } from '../access/caller.ts';
import type { Database } from '../database.ts';

export interface Endpoint {
  readonly method: Method;
  /** Checked before the arguments are read, and by inspect_message. */
  readonly admits: (caller: Caller, database: Database) => boolean;
  /** Answers the call, or throws a `CisternError`. `shape` is the decoded arguments. */
  readonly handle: (shape: string, caller: Caller, database: Database) => void;
}
