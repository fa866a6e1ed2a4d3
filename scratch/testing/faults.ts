// Fault injection, for this project's own tests.
import { internal } from './internal.ts';
import type { LocalCanister } from './local-canister.ts';
import type { LocalHost } from './local-host.ts';
import type { Faults } from './replica/canister-state.ts';
import type { Network } from './replica/network.ts';

/** The canister's faults, to be set: `faultsOf(canister).trapAfter = 250_000`. */
export function faultsOf(canister: LocalCanister): Faults {
  return canister[internal].state.faults;
}

/**
 * Lets a test hold back messages between canisters. Make the call through `transport()`, whose promise can wait
 * for a held message: `update()` must return at once, and throws.
 */
export function networkOf(host: LocalHost): Pick<Network, 'hold' | 'held' | 'release'> {
  return host[internal].network;
}

/** Keeps every timer from firing until the returned function is called. */
export function pauseTimers(host: LocalHost): () => void {
  host[internal].timersPaused = true;
  return () => {
    host[internal].timersPaused = false;
  };
}
