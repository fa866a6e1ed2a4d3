// The Internet Computer's limits and prices, for a subnet of 13 nodes.

export const KiB = 1024;
export const MiB = 1024 * KiB;
export const GiB = 1024 * MiB;

/** The unit in which memory grows, and in which first accesses are charged. */
export const PAGE_BYTES = 64 * KiB;
/** The unit in which stable accesses are limited, and in which the host keeps old contents. */
export const BLOCK_BYTES = 4 * KiB;
export const BLOCKS_PER_PAGE = PAGE_BYTES / BLOCK_BYTES;

export interface ExecutionLimits {
  instructions: number;
  /** How much stable memory one execution may read or write. */
  stableBytes: number;
  replyBytes: number;
}

export const LIMITS = {
  update: { instructions: 40e9, stableBytes: 2 * GiB, replyBytes: 2 * MiB },
  replicatedQuery: { instructions: 5e9, stableBytes: GiB, replyBytes: 2 * MiB },
  query: { instructions: 5e9, stableBytes: GiB, replyBytes: 3 * MiB },
  install: { instructions: 300e9, stableBytes: 8 * GiB, replyBytes: 0 },
  inspect: { instructions: 200e6, stableBytes: GiB, replyBytes: 0 },
} satisfies Record<string, ExecutionLimits>;

export const MAX_INGRESS_BYTES = 2 * MiB;
/** The limit between subnets. Within one it is 10 MiB, but a canister cannot count on sharing its callee's subnet. */
export const MAX_REQUEST_BYTES = 2 * MiB;
export const MAX_OUTSTANDING_CALLS = 500;
export const MAX_TIMEOUT_SECONDS = 300;
export const MAX_QUERY_DEPTH = 6;
export const MAX_STABLE_PAGES = (500 * GiB) / PAGE_BYTES;
export const DEFAULT_HEAP_LIMIT_BYTES = 3 * GiB;
export const LOG_CAPACITY_BYTES = 4 * KiB;

export const INSTRUCTIONS = {
  /** Paid when an execution first touches a page, and again when it first writes it. */
  page: 80_000,
  compiledOperator: 6_000,
  compositeCall: 50e6,
};

export const CYCLES = {
  execution: 5_000_000,
  ingress: 1_200_000,
  ingressByte: 2_000,
  call: 260_000,
  callByte: 1_000,
};

export function cyclesPerInstruction({ isMemory64 }: { isMemory64: boolean }): number {
  return isMemory64 ? 2 : 1;
}

const CYCLES_PER_SECOND = { canister: 10_000, storedGiB: 317_500 };

/** What a canister of this size pays in a day with no calls. The local host reports it, and does not charge it. */
export function idleCyclesPerDay(memoryBytes: number): bigint {
  const { canister, storedGiB } = CYCLES_PER_SECOND;
  return BigInt(Math.ceil(86_400 * (canister + (storedGiB * memoryBytes) / GiB)));
}
