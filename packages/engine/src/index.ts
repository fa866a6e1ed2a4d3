// The kernel's interface: how TypeScript drives SQLite, in a canister and in Node alike.
export type { Bridge } from './bridge/bridge.ts';
export { canisterBridge } from './bridge/canister-bridge.ts';
export { INTRODUCTION, mailboxIn } from './bridge/mailbox.ts';
export { CertifiedTrees, type TreeSpec } from './certified-trees.ts';
export { createEngine } from './create-engine.ts';
export type { Engine } from './engine.ts';
export type { Meter } from './meter.ts';
export { POSITION_ROW, ROOT_NODE, TREE_SHIFT } from './shared/certified.ts';
export { NAT_BITS } from './shared/kinds.ts';
export { MAILBOX_BYTES } from './shared/mailbox.ts';
export { CACHED_PAGES, CACHED_PAGES_AT, FIRST_PAGE_START } from './shared/memory-map.ts';
export { Budget, CallKind } from './shared/meter.ts';
export { ID_BITS, ShortcutAction } from './shared/transactions.ts';
export { SqliteError, type SqlEngine, type SqlValue } from './sql/sql-engine.ts';
export type { Branch, Sha256, StorageEngine, StorageUsage } from './storage/storage-engine.ts';
export type { KeyCounter, OpenTransaction, TransactionRecords } from './transaction-records.ts';
export { appendToReply, declaredFormat } from './values/declared-reply.ts';
export type { Decoder } from './values/decoder.ts';
export { JSON_CELLS, type JsonTemplate } from './values/json-text.ts';
export type { Shortcut, ShortcutRun, UsedRights } from './values/shortcuts.ts';
export {
  Format,
  type Output,
  type Param,
  type RunOptions,
  type Statement,
  type StatementSpec,
  type Target,
} from './values/statement.ts';
export { typeCode } from './values/type-code.ts';
export type { ValueEngine } from './values/value-engine.ts';
export { PeriodUnit } from './shared/periods.ts';
export * as TreePage from './shared/tree-pages.ts';
export { LOG_ENTRY_BYTES } from './shared/limits.ts';
export { PollPart } from './shared/poll.ts';
export { writeRows } from './values/written-rows.ts';
