// Azle's entry points, and the front ends that callers reach.
export {
  databaseCanister,
  type DatabaseCanister,
  type DatabaseCanisterOptions,
} from './database-canister.ts';
export type { DatabaseInfo } from './database-info.ts';
export { implement } from './functions/implement.ts';
export type { FunctionCall, Implementation } from './functions/types.ts';
export type { FrontEnd } from './front-end.ts';
export { backfill, recurring } from './jobs/declare.ts';
export { graphql } from './graphql/graphql.ts';
export { uncertifiedReplyHeaders } from './http/certification.ts';
export { http } from './http/http.ts';
