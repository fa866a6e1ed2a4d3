// What `cistern-db/canister` exports.
export {
  backfill,
  databaseCanister,
  graphql,
  http,
  recurring,
  uncertifiedReplyHeaders,
  type DatabaseCanister,
  type DatabaseCanisterOptions,
  type FrontEnd,
} from '#canister';
export { type EmbeddedDatabase, type Job, type TransactionLimits } from '#database';
