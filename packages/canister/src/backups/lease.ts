import { setTimer } from '#canister/azle';
import { ic } from '../ic.ts';

const now = (): number => Number(ic().time() / 1_000_000_000n);

/**
 * Ends something that its caller has abandoned. It is a timer, so that no other call pays for it.
 * Azle's clearTimer traps, so the timer always fires, and then looks at the deadline.
 */
export class Lease {
  readonly #seconds: number;
  #onExpiry: (() => void) | undefined;
  #deadline = 0;

  constructor(seconds: number, onExpiry: () => void) {
    this.#seconds = seconds;
    this.#onExpiry = onExpiry;
    this.renew();
    this.#wait();
  }

  renew(): void {
    this.#deadline = now() + this.#seconds;
  }

  cancel(): void {
    this.#onExpiry = undefined;
  }

  #wait(): void {
    setTimer(this.#deadline - now(), () => {
      if (now() >= this.#deadline) this.#onExpiry?.();
      else if (this.#onExpiry) this.#wait();
    });
  }
}
