export {
  databaseCanister,
  type DatabaseCanister,
  type DatabaseCanisterOptions,
} from './database-canister.ts';
export type { EmbeddedDatabase } from './embedded/embedded-database.ts';
export type { TransactionLimits } from './settings.ts';
