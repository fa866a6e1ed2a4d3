import { hasCode } from '#schema';

/** Gives null if the canister has no such method: its release is older, or it does not use that part. */
export async function unlessMissing<Result>(call: Promise<Result>): Promise<Result | null> {
  try {
    return await call;
  } catch (error) {
    if (hasCode(error, 'CALL_REJECTED') && /has no (?:update|query) method/i.test(error.message)) return null;
    throw error;
  }
}
