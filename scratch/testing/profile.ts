// Where a canister's instructions go, for this project's own tuning.
import { functionImports, functionNames } from '#linker/wasm';
import { internal } from './internal.ts';
import type { LocalCanister } from './local-canister.ts';
import { PROFILE, PROFILE_ENTRY_BYTES } from './module/host-memory-map.ts';

export interface ProfileEntry {
  /** From the name section or an export; otherwise `#` and the function's index. System calls start with `ic0.`. */
  name: string;
  /** Spent in the function itself, not in those it calls. Page charges are left out. */
  instructions: number;
  calls?: number;
}

/** Makes the code that the canister is given from now on count instructions by function. Counts stay the same. */
export function enableProfiling(canister: LocalCanister): LocalCanister {
  canister[internal].state.profiled = true;
  return canister;
}

/**
 * Profiles all that the canister runs during `work`, `inspect_message` included, dearest function first.
 * If `work` installs or upgrades, the profile is that of the new code.
 */
export function profile(canister: LocalCanister, work: () => unknown): ProfileEntry[] {
  const { state } = canister[internal];
  if (!state.profiled) throw new Error('Call enableProfiling before the code is installed.');
  const systemCalls = new Map<string, number>();
  state.onSystemCharge = (name, cost) => systemCalls.set(name, (systemCalls.get(name) ?? 0) + cost);
  const counters = (): BigUint64Array => {
    if (!state.instance) return new BigUint64Array();
    const { heap, module } = state.instance;
    const functions = functionImports(module.parsed).length + module.parsed.functions.length;
    return new BigUint64Array(heap.bytes.buffer, PROFILE, (functions * PROFILE_ENTRY_BYTES) / 8);
  };
  counters().fill(0n);
  try {
    work();
  } finally {
    state.onSystemCharge = undefined;
  }

  const entries: ProfileEntry[] = [...systemCalls].map(([name, instructions]) => ({
    name: `ic0.${name}`,
    instructions,
  }));
  const names = state.instance && functionNames(state.instance.module.parsed);
  const counts = counters();
  for (let index = 0; index * 2 < counts.length; index++) {
    const name = names?.get(index) ?? `#${index}`;
    entries.push({ name, instructions: Number(counts[index * 2]), calls: Number(counts[index * 2 + 1]) });
  }
  return entries
    .filter(({ instructions }) => instructions > 0)
    .sort((a, b) => b.instructions - a.instructions);
}
