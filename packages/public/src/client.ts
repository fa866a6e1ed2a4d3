// What `cistern-db/client` exports.
export {
  agentTransport,
  canisterTransport,
  connect,
  connectJobs,
  type AclChange,
  type Client,
  type ConnectOptions,
  type Explanation,
  type Grant,
  type JobsApi,
  type JobStatus,
  type Metrics,
  type MigrationStatus,
  type Permissions,
  type Reject,
  type TableInfo,
  type Transaction,
  type TransactionHandle,
  type TransactionStatus,
  type Transport,
} from '#client';
export type { Change, WatchOptions } from '#query';
