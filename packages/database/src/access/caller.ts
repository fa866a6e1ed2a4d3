import { Principal } from '@dfinity/principal';
import type { GrantedAccess } from './grants.ts';

export const ANONYMOUS = '04';

export interface Caller {
  /** The principal in lower-case hex, which costs far less in a canister than a `Principal`. */
  readonly id: string;
  readonly access: GrantedAccess;
}

/** Reads four bytes at a time: in a canister, `Principal.fromHex` costs 300,000 instructions. */
export function principalOf({ id }: Pick<Caller, 'id'>): Principal {
  const bytes = new Uint8Array(id.length / 2);
  const view = new DataView(bytes.buffer);
  let at = 0;
  for (; at + 8 <= id.length; at += 8) view.setUint32(at / 2, parseInt(id.slice(at, at + 8), 16));
  for (; at < id.length; at += 2) bytes[at / 2] = parseInt(id.slice(at, at + 2), 16);
  return Principal.fromUint8Array(bytes);
}
