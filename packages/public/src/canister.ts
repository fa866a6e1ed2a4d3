export {
  databaseCanister,
  type DatabaseCanister,
  type DatabaseCanisterOptions,
} from '../../canister/src/database-canister.ts';
export type { EmbeddedDatabase } from '../../database/src/embedded/embedded-database.ts';
export type { TransactionLimits } from '../../database/src/settings.ts';
