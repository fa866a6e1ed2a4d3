// The local host, which runs a canister as the IC would, and the PocketIC adapter.
export { initArg, upgradeArg } from './arguments.ts';
export { decodeCbor, encodeCbor } from './certificates/cbor.ts';
export { separator, type Leaf } from './certificates/hash-tree.ts';
export { Signer } from './certificates/signer.ts';
export type { CallCost, PageCounts } from './cost.ts';
export { StableMemory } from './execution/stable-memory.ts';
export { internal } from './internal.ts';
export { BLOCK_BYTES, idleCyclesPerDay, KiB, LIMITS, MAX_INGRESS_BYTES, MiB, PAGE_BYTES } from './limits.ts';
export {
  LocalCanister,
  type CallOptions,
  type CallResult,
  type CanisterSnapshot,
  type CodeOptions,
  type UpdateOptions,
} from './local-canister.ts';
export { LocalHost, type CreateOptions, type LocalHostOptions } from './local-host.ts';
export { loadModule } from './module/canister-module.ts';
export { InvalidModuleError, validateModule } from './module/validate-module.ts';
export { localCanisterId, testPrincipal, type PrincipalLike } from './principals.ts';
export { CallRejected, reject, type Reject, type Response } from './rejection.ts';
export type { Request } from './replica/call-context.ts';
export type { LogRecord } from './replica/canister-log.ts';
export { CanisterState } from './replica/canister-state.ts';
export { checkIngressSize, noSuchCanister, screenIngress } from './replica/execute.ts';
export { installCode, type InstallCost } from './replica/install.ts';
export { query } from './replica/query.ts';
export { Replica } from './replica/replica.ts';
export { loadSnapshot, takeSnapshot, type Snapshot } from './replica/snapshot.ts';
export { startTestIc, type TestCanister, type TestIc, type WasmSource } from './test-ic/test-ic.ts';
