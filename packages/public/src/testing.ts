export { initArg, upgradeArg } from '../../testing/src/arguments.ts';
export type { CallCost, PageCounts } from '../../testing/src/cost.ts';
export type {
  CallOptions,
  CallResult,
  CodeOptions,
  LocalCanister,
  UpdateOptions,
} from '../../testing/src/local-canister.ts';
export { LocalHost } from '../../testing/src/local-host.ts';
export type { CreateOptions, LocalHostOptions } from '../../testing/src/local-host.ts';
export { testPrincipal } from '../../testing/src/principals.ts';
export type { PrincipalLike } from '../../testing/src/principals.ts';
export { CallRejected } from '../../testing/src/rejection.ts';
export type { LogRecord } from '../../testing/src/replica/canister-log.ts';
export type { InstallCost } from '../../testing/src/replica/install.ts';
export { startTestIc } from '../../testing/src/test-ic/test-ic.ts';
export type { TestCanister, TestIc, WasmSource } from '../../testing/src/test-ic/test-ic.ts';
