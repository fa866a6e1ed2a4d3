// What `cistern-db/canister` exports.
export {
  backfill,
  databaseCanister,
  graphql,
  http,
  implement,
  recurring,
  uncertifiedReplyHeaders,
  type DatabaseCanister,
  type DatabaseCanisterOptions,
  type FrontEnd,
  type FunctionCall,
  type Implementation,
} from '#canister';
export { type EmbeddedDatabase, type Job, type TransactionLimits } from '#database';
