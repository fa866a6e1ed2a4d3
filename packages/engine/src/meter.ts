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
import { IS_INTERRUPTIBLE } from './shared/registers.ts';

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

  /**
   * Throws if the call has used up its instructions. A loop that does not call the engine asks here, and so does work
   * that cannot be stopped, with the instructions that it may need.
   */
  check(needed = 0): void {
    if (this.isOpen) this.#call(CHECK, needed / 1024);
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

  /** Whether the code that is running is inside `interruptibly`, and not inside `uninterrupted` within that. */
  get isInterruptible(): boolean {
    return this.isOpen && this.#bridge.ints[IS_INTERRUPTIBLE] === 1;
  }

  /** Runs the application's code, which is stopped if the call runs out of instructions, whatever it catches. */
  interruptibly<Result>(work: () => Result): Result {
    if (!this.isOpen) return work();
    try {
      return this.#withInterruptions(1, work);
    } finally {
      // What QuickJS throws does not say why, and the code may have caught the engine's own error.
      this.check();
    }
  }

  /** Runs code of Cistern's that the application's has called, and that must not be stopped halfway. */
  uninterrupted<Result>(work: () => Result): Result {
    if (!this.isInterruptible) return work();
    this.check();
    return this.#withInterruptions(0, work);
  }

  /**
   * QuickJS interrupts only at a jump or a call, so neither may come between `work` and the register's reset. It
   * compiles `=` on an element to code with a jump, and `-=` to code without.
   */
  #withInterruptions<Result>(allowed: 0 | 1, work: () => Result): Result {
    const { ints } = this.#bridge;
    const change = allowed - (ints[IS_INTERRUPTIBLE] as number);
    try {
      (ints[IS_INTERRUPTIBLE] as number) += change;
      const result = work();
      (ints[IS_INTERRUPTIBLE] as number) -= change;
      return result;
    } catch (error) {
      (ints[IS_INTERRUPTIBLE] as number) -= change;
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
