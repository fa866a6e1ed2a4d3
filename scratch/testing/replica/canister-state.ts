import type { Principal } from '@dfinity/principal';
import type { Instance } from '../execution/instance.ts';
import type { OutgoingCall } from '../execution/outgoing-call.ts';
import { StableMemory } from '../execution/stable-memory.ts';
import { CYCLES, LIMITS, MAX_STABLE_PAGES } from '../limits.ts';
import { reject, type Reject } from '../rejection.ts';
import { CanisterLog } from './canister-log.ts';

/** Faults to inject into one canister. */
export interface Faults {
  /** Trap once the canister has run this many more instructions, `inspect_message` aside. It then resets. */
  trapAfter: number | undefined;
  /** Growing stable memory beyond this many pages of 64 KiB fails. */
  maxStablePages: number;
}

/** The IC takes the price of the longest execution in advance, and refunds what is not used. */
const PREPAYMENT = BigInt(CYCLES.execution + LIMITS.update.instructions);

/** All that the host holds for one canister. */
export class CanisterState {
  readonly name: string;
  instance: Instance | undefined;
  stable = new StableMemory();
  certifiedData: Uint8Array = new Uint8Array();
  /** When the global timer fires; 0 when it is off. */
  timer = 0n;
  version = 0n;
  readonly log = new CanisterLog();
  /** The calls that it has made, and has no answer to yet. */
  readonly awaited = new Set<OutgoingCall>();
  readonly faults: Faults = { trapAfter: undefined, maxStablePages: MAX_STABLE_PAGES };
  profiled = false;
  onSystemCharge: ((systemCall: string, instructions: number) => void) | undefined;
  private stopRequested = false;
  private openCheckpoints = 0;

  constructor(
    readonly id: Principal,
    public controllers: Principal[],
    public balance: bigint,
  ) {
    this.name = id.toText();
  }

  get status(): 'running' | 'stopping' | 'stopped' {
    if (!this.stopRequested) return 'running';
    return this.awaited.size > 0 ? 'stopping' : 'stopped';
  }

  setRunning(running: boolean): void {
    this.stopRequested = !running;
    this.version++;
  }

  isController(principal: Uint8Array): boolean {
    return this.controllers.some((controller) => Buffer.compare(controller.toUint8Array(), principal) === 0);
  }

  /** Why the canister takes no new call, if it takes none. */
  refusal(replicated: boolean): Reject | undefined {
    const { name, status } = this;
    if (status !== 'running') return reject(status, `Canister ${name} is ${status}`);
    if (!this.instance) return reject('noModule', `Canister ${name} contains no Wasm module`);
    if (replicated && this.balance < PREPAYMENT)
      return reject('outOfCycles', `Canister ${name} is out of cycles`);
    return undefined;
  }

  pay(cycles: number): void {
    this.balance = this.balance > cycles ? this.balance - BigInt(cycles) : 0n;
  }

  /** Runs `work`, and undoes all that it did to the canister, the log aside, unless `keep` approves its result. */
  tentatively<T>(work: () => T, keep: (result: T) => boolean): T {
    const { instance, stable, certifiedData, timer, balance } = this;
    const restoreInstance = instance?.checkpoint();
    const restoreStable = stable.checkpoint();
    let kept = false;
    this.openCheckpoints++;
    try {
      const result = work();
      kept = keep(result);
      return result;
    } finally {
      if (!kept) {
        restoreInstance?.();
        restoreStable();
        Object.assign(this, { instance, stable, certifiedData, timer, balance });
      }
      if (--this.openCheckpoints === 0) {
        this.instance?.heap.commit();
        this.stable.commit();
      }
    }
  }
}
