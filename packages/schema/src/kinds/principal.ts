import type { Principal } from '@dfinity/principal';
import type { KindDef } from './kind.ts';

/** By its mark and not its class: an application may hold several copies of the library. */
export const isPrincipal = (value: unknown): value is Principal =>
  (value as { _isPrincipal?: unknown } | null | undefined)?._isPrincipal === true &&
  typeof (value as { toUint8Array?: unknown }).toUint8Array === 'function';

export const principal: KindDef<Principal> = {
  expected: 'a Principal',
  accept: (value) => (isPrincipal(value) ? value : undefined),
  options: ['owner'],
};
