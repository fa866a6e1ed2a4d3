import { initArg, LocalHost, testPrincipal, upgradeArg, type LocalCanister } from 'cistern-db/testing';
import { internal } from '../../packages/testing/src/internal.ts';
import type { Task } from '../canisters/jobs.ts';
import { costOf, type Cost } from '../cost.ts';

export interface Done {
  readonly cost: Cost;
  /** The rows returned or changed, by which the benchmark knows that the work was done. */
  readonly count: number;
}

/** One way to get a job done. */
export type Route = (canister: LocalCanister, task: Task) => Done;

export const AS_USER = { sender: testPrincipal('user') };

/** Longer than the timers that a start sets, so that none fires in a measured call. */
export const SETTLING_MS = 60_000;

export class Deployment {
  readonly host = new LocalHost({ pageCharges: true });
  readonly canister = this.host.create();

  install(wasm: Uint8Array): this {
    this.canister.install(wasm, { arg: initArg([AS_USER.sender]) });
    this.host.advanceTime(SETTLING_MS);
    return this;
  }

  upgrade(wasm: Uint8Array): Cost {
    const cost = costOf(this.canister.upgrade(wasm, { arg: upgradeArg() }));
    this.host.advanceTime(SETTLING_MS);
    return cost;
  }

  /** Runs `work` and puts the canister back as it was, so that each route starts from the same state. */
  undoing<Result>(work: () => Result): Result {
    return this.canister[internal].state.tentatively(work, () => false);
  }
}
