export type { AclChange, Grant, Permissions } from './admin/acl.ts';
export type { Explanation, Metrics, MigrationStatus, TableInfo } from './admin/status.ts';
export { connect } from './connect.ts';
export type { TransactionStatus } from './transactions/outcome.ts';
export type { Reject, Transport } from './transport.ts';
export { agentTransport } from './transports/agent.ts';
export { canisterTransport } from './transports/canister.ts';
export type { Client, ConnectOptions, Transaction, TransactionHandle } from './types.ts';
