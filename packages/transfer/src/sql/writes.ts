import { codeOf } from '#schema/sql';

/** A statement that starts with WITH may write too, which only the canister can tell. */
export const startsAsWrite = (sql: string): boolean =>
  /^\s*(?:INSERT|REPLACE|UPDATE|DELETE)\b/i.test(codeOf(sql));
