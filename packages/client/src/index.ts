// The typed client and its transports.
export {
  aclApi,
  myPermissions,
  type AclApi,
  type AclChange,
  type Grant,
  type Permissions,
} from './admin/acl.ts';
export { connectJobs, jobsApi, type JobsApi, type JobStatus } from './admin/jobs.ts';
export {
  describe,
  metrics,
  migrationStatus,
  type Explanation,
  type Metrics,
  type MigrationStatus,
  type ColumnInfo,
  type TableInfo,
} from './admin/status.ts';
export { isReject, lacksMethod } from './calls/failures.ts';
export { messageFor, Messenger } from './calls/messenger.ts';
export { remoteMethod, type RemoteMethod } from './calls/remote-method.ts';
export { connect } from './connect.ts';
export { fingerprint } from './live/versions.ts';
export { connectFunctions, type FunctionClient } from './functions/connect-functions.ts';
export { shardsApi, type RebalanceOptions, type ShardList, type ShardsApi } from './shards/admin.ts';
export { askShard, Cluster, isMisrouted, ownerIn } from './shards/cluster.ts';
export { connectShards } from './shards/connect-shards.ts';
export { everyShard } from './shards/every-shard.ts';
export { moveRange } from './shards/mover.ts';
export type { Rebalanced, ShardProgress } from './shards/rebalance.ts';
export { clusterAcl, syncCopies } from './shards/sync.ts';
export type { ShardedClient, ShardedTransaction, ShardOptions } from './shards/types.ts';
export { BEGIN, COMMIT, ROLLBACK, type TransactionStatus } from './transactions/outcome.ts';
export type { Reject, Transport } from './transport.ts';
export { agentTransport } from './transports/agent.ts';
export { TIMEOUT_SUFFIX } from './transports/bounded-wait.ts';
export { canisterTransport } from './transports/canister.ts';
export type { Client, ClientTable, ConnectOptions, Transaction, TransactionHandle } from './types.ts';
