import { lacksMethod } from '#client';

/** Gives null if the canister has no such method. */
export async function unlessMissing<Result>(call: Promise<Result>): Promise<Result | null> {
  try {
    return await call;
  } catch (error) {
    if (lacksMethod(error)) return null;
    throw error;
  }
}
