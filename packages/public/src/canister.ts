// What `cistern-db/canister` exports.
export {
  databaseCanister,
  type DatabaseCanister,
  type DatabaseCanisterOptions,
  type FrontEnd,
} from '#canister';
export { type EmbeddedDatabase, type TransactionLimits } from '#database';
