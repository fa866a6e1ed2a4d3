import { Principal } from '@dfinity/principal';
import { failure, messageOf } from '#schema';
import type { Transport } from '../transport.ts';
import { rejection, type PrincipalLike } from './shared.ts';

/** Azle's `call`. It is passed in, so that a browser's bundle holds no Azle. */
export type AzleCall = (
  canisterId: never,
  method: string,
  options: { args: Uint8Array; raw: true; timeout?: number },
) => Promise<unknown>;

const SYS_TRANSIENT = 2;

function translate(error: unknown): unknown {
  const { type, rejectCode, rejectMessage } = error as {
    type?: string;
    rejectCode?: number;
    rejectMessage?: string;
  };
  if (type === 'CallRejected' && rejectCode) return rejection(rejectCode, rejectMessage ?? '', error);
  if (type === 'CleanupCallback') {
    const message = "This canister trapped on the database's answer, so the call may have taken effect.";
    return failure('UNKNOWN_OUTCOME', message, {}, { cause: error });
  }
  // Azle throws anything else before the call leaves.
  return rejection(SYS_TRANSIENT, messageOf(error), error);
}

/**
 * Calls a database from another Azle canister, as that canister. `call` is Azle's.
 *
 * `timeout`, in seconds, asks for a bounded wait. It goes to Azle's `call`, which in Azle 0.33 refuses it.
 *
 * @example
 * const db = connect(schema, canisterTransport(call, canisterId));
 */
export function canisterTransport(
  call: AzleCall,
  canisterId: PrincipalLike | string,
  { timeout }: { readonly timeout?: number } = {},
): Transport {
  // Given text, Azle would verify its checksum on every call.
  const callee = typeof canisterId === 'string' ? Principal.fromText(canisterId) : canisterId;
  const send = (method: string, args: Uint8Array): Promise<Uint8Array> =>
    call(callee as never, method, { args, raw: true, timeout }).catch((error: unknown) => {
      throw translate(error);
    }) as Promise<Uint8Array>;
  return { query: send, update: send };
}
