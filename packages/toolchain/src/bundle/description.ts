import type { DatabaseInfo } from '#canister';

/** `index` names the callback that Azle's Rust code runs. */
export interface ExportedMethod {
  name: string;
  index: number;
  composite?: boolean;
  hidden?: boolean;
}

export const HOOKS = ['pre_upgrade', 'inspect_message', 'heartbeat', 'on_low_wasm_memory'] as const;

/** Azle's table of a canister's methods. */
export type ExportedMethods = { queries: ExportedMethod[]; updates: ExportedMethod[] } & Partial<
  Record<'init' | 'post_upgrade' | (typeof HOOKS)[number], ExportedMethod>
>;

/** What a bundle tells the build about itself. */
export interface Description {
  methods: ExportedMethods;
  /** The .did that Azle writes for the methods that have its decorators. */
  azleCandid: string;
  warnings: string[];
  graphql?: string;
  database?: ReturnType<DatabaseInfo['candid']>;
}
