import type { GrantedAccess } from './grants.ts';

export const ANONYMOUS = '04';

export interface Caller {
  /** The principal in lower-case hex, which costs far less in a canister than a `Principal`. */
  readonly id: string;
  readonly access: GrantedAccess;
}
