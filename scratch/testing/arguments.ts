import { IDL } from '@dfinity/candid';
import { toPrincipal, type PrincipalLike } from './principals.ts';

/** The Candid message that holds no values. */
export const NO_ARGUMENTS: Uint8Array = IDL.encode([], []);

const DatabaseArgs = IDL.Variant({
  Init: IDL.Record({ allowed_principals: IDL.Vec(IDL.Principal) }),
  Upgrade: IDL.Null,
});

/** A database canister's install argument. With nobody allowed, the installer gets all rights. */
export function initArg(allowed: readonly PrincipalLike[] = []): Uint8Array {
  return IDL.encode([DatabaseArgs], [{ Init: { allowed_principals: allowed.map(toPrincipal) } }]);
}

/** A database canister's upgrade argument. */
export function upgradeArg(): Uint8Array {
  return IDL.encode([DatabaseArgs], [{ Upgrade: null }]);
}
