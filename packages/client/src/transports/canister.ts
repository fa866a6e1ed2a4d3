import { Principal } from '@dfinity/principal';
import { failure, invalidQuery, messageOf } from '#schema';
import type { Transport } from '../transport.ts';
import { hasBoundedWaits, timeoutSuffix } from './bounded-wait.ts';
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
  const message = messageOf(error);
  const advice = message.startsWith('timeout is not')
    ? '. For a timeout, build this canister with `cistern build`.'
    : '';
  return rejection(SYS_TRANSIENT, message + advice, error);
}

/**
 * Calls a database from another Azle canister, as that canister. `call` is Azle's.
 *
 * With a `timeout`, in seconds, a call that has no answer by then counts as lost. The IC waits 300 at most. Azle
 * 0.33 cannot do this alone, so the canister must be built by `cistern build`.
 *
 * @example
 * const db = connect(schema, canisterTransport(call, canisterId, { timeout: 60 }));
 */
export function canisterTransport(
  call: AzleCall,
  canisterId: PrincipalLike | string,
  { timeout }: { readonly timeout?: number } = {},
): Transport {
  if (timeout !== undefined && !(typeof timeout === 'number' && timeout > 0))
    invalidQuery(undefined, 'timeout must be a number of seconds above 0.');
  const suffix = timeout !== undefined && hasBoundedWaits() ? timeoutSuffix(timeout) : '';
  // Without the build's shim, the timeout is left to Azle.
  const azleTimeout = suffix ? undefined : timeout;
  // Given text, Azle would verify its checksum on every call.
  const callee = typeof canisterId === 'string' ? Principal.fromText(canisterId) : canisterId;
  const send = (method: string, args: Uint8Array): Promise<Uint8Array> =>
    call(callee as never, method + suffix, { args, raw: true, timeout: azleTimeout }).catch(
      (error: unknown) => {
        throw translate(error);
      },
    ) as Promise<Uint8Array>;
  return { query: send, update: send };
}
