import type { Bridge } from './bridge/bridge.ts';
import { FAILED, takeError } from './kernel-error.ts';
import {
  ALLOW_STOP,
  CHECK,
  CLOSE,
  OPEN,
  SCREEN,
  SET_BUDGET,
  SPENT,
  type Budget,
  type CallKind,
} from './shared/meter.ts';

/**
 * Holds a call to the budgets of callers with no grant. While it is open, any operation of the engine can fail with
 * LIMIT_EXCEEDED, except those that commit, roll back or reply. A branch that is opened meanwhile gives way to others.
 */
export class Meter {
  /** It is open only in a canister's replicated calls. */
  isOpen = false;
  readonly #bridge: Bridge;

  constructor(bridge: Bridge) {
    this.#bridge = bridge;
  }

  setBudget(budget: Budget, value: number): void {
    this.#bridge.floats[0] = value;
    this.#call(SET_BUDGET, budget);
  }

  /** For `inspect_message`: throws if `open` would. */
  screen(kind: CallKind): void {
    this.#call(SCREEN, kind);
  }

  /** Throws if the budgets refuse the call. It must be closed either way. */
  open(kind: CallKind): void {
    this.isOpen = true;
    this.isOpen = this.#call(OPEN, kind) === 1;
  }

  /** Throws if the call has used up its instructions. A loop that does not call the engine asks here. */
  check(): void {
    if (this.isOpen) this.#call(CHECK);
  }

  /** The body of a loop, with a `check` before each turn. Outside metered calls it costs the loop nothing. */
  checking<Args extends unknown[], Result>(body: (...args: Args) => Result): (...args: Args) => Result {
    if (!this.isOpen) return body;
    return (...args) => {
      this.check();
      return body(...args);
    };
  }

  /**
   * Runs `work`, which is stopped at any point if the call runs out of instructions. So it must leave nothing half
   * changed, need no cleaning up, and run none of the application's code.
   */
  stoppably<Result>(work: () => Result): Result {
    if (!this.isOpen) return work();
    try {
      try {
        this.#call(ALLOW_STOP, 1);
        return work();
      } finally {
        this.#call(ALLOW_STOP, 0);
      }
    } catch (error) {
      // What QuickJS throws does not say why.
      this.check();
      throw error;
    }
  }

  /** Records what the call has cost. It comes last, after the reply. */
  close(): void {
    if (this.isOpen) this.#call(CLOSE);
    this.isOpen = false;
  }

  /** What counts against `Budget.CyclesPerHour`. */
  cyclesSpent(): number {
    this.#call(SPENT);
    return this.#bridge.floats[0] ?? 0;
  }

  #call(opcode: number, argument = 0): number {
    this.#bridge.ints[0] = argument;
    const result = this.#bridge.call(opcode);
    if (result === FAILED) throw takeError(this.#bridge);
    return result;
  }
}
