import { CisternError } from 'cistern-db';

/** The CisternError that `action` throws. */
export function failureOf(action: () => unknown): CisternError {
  try {
    action();
  } catch (error) {
    if (error instanceof CisternError) return error;
    throw error;
  }
  throw new Error('It did not fail.');
}
