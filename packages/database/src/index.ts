// Access, the planner, the executor, transactions and the lifecycle. It knows nothing of Azle.
export type { AccessClasses } from './access/access-classes.ts';
export type { Access, RowReach } from './access/access.ts';
export { CALLER_CLASS_SQL } from './access/acl.ts';
export { ANONYMOUS, principalOf, type Caller } from './access/caller.ts';
export {
  FULL_RIGHTS,
  GrantedAccess,
  MANAGE,
  OPERATE,
  splitGrant,
  tableGrant,
  type Grant,
} from './access/grants.ts';
export type { Successors } from './access/successors.ts';
export { budgetsFrom, isOpenToStrangers, type Budgets } from './budgets.ts';
export { ChangeLog } from './changes/change-log.ts';
export { loggedTables } from './changes/logged-tables.ts';
export { retentionFrom, type ChangeRetention } from './changes/retention.ts';
export { CertifiedTables, certifiedTables, mayHaveProofs } from './certified/certified-tables.ts';
export { Database } from './database.ts';
export { connectionOf, embeddedDatabase, type EmbeddedDatabase } from './embedded/embedded-database.ts';
export { LocalRunner } from './embedded/local-runner.ts';
export { NO_TRANSACTION } from './execution/executor.ts';
export { earlierReply, keepReply, type KeyedRequest } from './execution/idempotency.ts';
export { Route } from './execution/program-cache.ts';
export { Program } from './execution/program.ts';
export type { ResultWriter } from './execution/result-writer.ts';
export { CREATE_INTERNAL_TABLES } from './internal-tables.ts';
export { ExplainingReply } from './json/explaining-reply.ts';
export { JsonReply, jsonRoute } from './json/json-reply.ts';
export type { JsonMember, JsonSelect, RowChoice } from './json/json-select.ts';
export { backfillWork, type BackfillOptions } from './jobs/backfill.ts';
export { builtInWork, type BuiltInOptions } from './jobs/built-in.ts';
export { worksOf } from './jobs/job-list.ts';
export { JobQueue, type QueuedJob } from './jobs/job-queue.ts';
export type { Job, JobWork } from './jobs/job.ts';
export { readJobs, type JobRecord } from './jobs/records.ts';
export { recurringWork, type RecurringOptions } from './jobs/recurring.ts';
export { startDatabase, type AppliedRelease, type Release } from './lifecycle.ts';
export { applyMigrations, pendingFiles } from './migrations/apply-migrations.ts';
export type { MigrationFile, SeedFile } from './migrations/files.ts';
export { verifyForeignKeys } from './migrations/foreign-keys.ts';
export { migrationStatus, type FileIdentity } from './migrations/history.ts';
export { explainOperation } from './plan/planner.ts';
export { translateSqliteError } from './plan/sqlite-errors.ts';
export { HEADER_BYTES, headerProblem, SMALLEST_PAGE_BYTES } from './restore/file-header.ts';
export { isOwnTable } from './restore/own-tables.ts';
export { damageIn } from './restore/scans.ts';
export { refreshFoldedIndexes } from './search/refresh.ts';
export { SlicedScan } from './restore/sliced-scan.ts';
export { createStatements } from './restore/structure.ts';
export { switchOver } from './restore/switch-over.ts';
export { RETENTION_MS, transactionLimits, type TransactionLimits } from './settings.ts';
export { runCommand } from './shards/commands.ts';
export { notTheHome } from './shards/home.ts';
export { Shard } from './shards/shard.ts';
export { startShard } from './shards/start.ts';
