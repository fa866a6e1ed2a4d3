import { CisternError, type ErrorCode } from 'cistern-db';
import { use, type ReactNode } from 'react';
import { SessionContext } from '../session.ts';

/** For other codes, the error's own message serves. */
const MESSAGES: Partial<Record<ErrorCode, string>> = {
  ACCESS_DENIED: 'You may not do that in this team.',
  BROKEN_REFERENCE: 'Something that this refers to has just been removed.',
  CALL_REJECTED: 'The tracker cannot be reached just now.',
  PRECONDITION_FAILED: 'That has just been removed, or you may no longer change it.',
  PRIMARY_KEY_CONFLICT: 'That exists already.',
  SIGN_IN_EXPIRED: 'Your sign-in has expired.',
  UNKNOWN_OUTCOME: 'No answer came. Check whether that was saved before you try again.',
};

/** Says what went wrong, if anything did. */
export function Problem({ error }: { error: unknown }): ReactNode {
  const session = use(SessionContext);
  if (!(error instanceof Error)) return null;
  const code = error instanceof CisternError ? error.code : undefined;
  return (
    <p className="problem" role="alert">
      {(code && MESSAGES[code]) ?? error.message}
      {code === 'SIGN_IN_EXPIRED' && (
        <button type="button" onClick={session?.signOut}>
          Sign in again
        </button>
      )}
    </p>
  );
}
