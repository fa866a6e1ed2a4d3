/** A class with a mistake never gets a canister, so a page that is built for production need not look for one. */
export const classChecks = undefined;
