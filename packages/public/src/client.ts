export type { AclChange, Grant, Permissions } from '../../client/src/admin/acl.ts';
export type { Explanation, Metrics, MigrationStatus, TableInfo } from '../../client/src/admin/status.ts';
export { connect } from '../../client/src/connect.ts';
export type { TransactionStatus } from '../../client/src/transactions/outcome.ts';
export type { Reject, Transport } from '../../client/src/transport.ts';
export { agentTransport } from '../../client/src/transports/agent.ts';
export { canisterTransport } from '../../client/src/transports/canister.ts';
export type { Client, ConnectOptions, Transaction, TransactionHandle } from '../../client/src/types.ts';
