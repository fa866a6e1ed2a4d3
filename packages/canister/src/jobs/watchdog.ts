import { setTimer } from '#canister/azle';
import { ic } from '../ic.ts';

/** Milliseconds since 1970. */
export const now = (): number => Number(ic().time() / 1_000_000n);

/** Sets a timer for `time` or just after, since Azle counts whole seconds. Gives the time for which it is set. */
export function callAt(time: number, callback: () => void): number {
  const seconds = Math.max(0, Math.ceil((time - now()) / 1000));
  setTimer(seconds, callback);
  return now() + seconds * 1000;
}

/**
 * Notices that a timer's message has trapped, which undoes all that the message did to say so. Timers run in the
 * order of their times, so one that was set for later sees whether the first left a trace.
 */
export class Watchdog {
  readonly #marginMs: number;
  readonly #onMissed: () => void;
  /** The time of the timer that is awaited. */
  #awaited: number | undefined;
  /** Azle's clearTimer traps, so one alarm serves many timers, and one that is replaced does nothing. */
  #alarm: { at: number } | undefined;

  constructor(marginMs: number, onMissed: () => void) {
    this.#marginMs = marginMs;
    this.#onMissed = onMissed;
  }

  /** Calls back unless `expect` is called again by a little after `time`. */
  expect(time: number | undefined): void {
    this.#awaited = time;
    if (time === undefined) return;
    const at = Math.max(time, now()) + this.#marginMs;
    // An alarm whose time has passed may have been lost.
    if (this.#alarm && this.#alarm.at > now() && this.#alarm.at <= at) return;
    const alarm = { at };
    this.#alarm = alarm;
    alarm.at = callAt(at, () => this.#ring(alarm));
  }

  #ring(alarm: { at: number }): void {
    if (this.#alarm !== alarm) return;
    this.#alarm = undefined;
    // The clock does not tell: a canister that was stopped runs all its overdue timers at once.
    if (this.#awaited !== undefined && alarm.at >= this.#awaited + this.#marginMs) this.#onMissed();
    else this.expect(this.#awaited);
  }
}
