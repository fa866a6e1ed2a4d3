import { failure } from '#schema';
import { faultOf } from './agent-types.ts';
import { rejection } from './shared.ts';

const SYS_FATAL = 1;
/** The two statuses from 400 to 499 after which the same request may yet succeed. */
const [REQUEST_TIMEOUT, TOO_MANY_REQUESTS] = [408, 429];

/** The text of an HTTP refusal that would only come again, such as that of a bad signature. */
function lastingRefusal(error: unknown): string | undefined {
  const { status, bodyText = '' } = faultOf(error);
  if (typeof status !== 'number' || status < 400 || status >= 500) return undefined;
  return [REQUEST_TIMEOUT, TOO_MANY_REQUESTS].includes(status)
    ? undefined
    : `HTTP ${status}. ${bodyText.trim()}`;
}

const isExpiredSignIn = (refusal = ''): boolean => /delegation (?:has )?expir/i.test(refusal);

function signInExpired(cause: unknown): Error {
  return failure(
    'SIGN_IN_EXPIRED',
    'The sign-in has expired, so the call was not made. Sign in again.',
    {},
    { cause },
  );
}

/** How long the sign-in had been expired, by the two times in a replica's refusal. NaN if it has no such times. */
function millisecondsExpired(refusal: string): number {
  const timeOf = (label: string): number => {
    const [, day, time, fraction = ''] =
      new RegExp(`${label}:\\s+(\\S+) ([\\d:]{8})(?:\\.(\\d+))? UTC`).exec(refusal) ?? [];
    return Date.parse(`${day ?? ''}T${time ?? ''}.${fraction.padEnd(3, '0').slice(0, 3)}Z`);
  };
  return timeOf('Local replica time') - timeOf('Provided expiry');
}

/** What to throw for a query that the agent failed to make. */
export function queryFailure(error: unknown): unknown {
  const refusal = lastingRefusal(error);
  if (isExpiredSignIn(refusal)) return signInExpired(error);
  return refusal === undefined ? error : rejection(SYS_FATAL, refusal, error);
}

/**
 * What to throw for an update that failed `elapsed` milliseconds after it was first sent. The refusal may be that of
 * a later copy, or of a request for the reply. So it proves nothing unless the sign-in had expired before the start.
 */
export function updateFailure(error: unknown, elapsed: number): unknown {
  const refusal = lastingRefusal(error);
  if (refusal === undefined || !isExpiredSignIn(refusal)) return error;
  if (millisecondsExpired(refusal) > elapsed) return signInExpired(error);
  return new Error('The sign-in expired, perhaps while the call was under way. Sign in again.', {
    cause: error,
  });
}
