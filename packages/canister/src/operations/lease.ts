import { clearTimer, setTimer } from 'azle';

/** Ends something that its caller has abandoned. It is a timer, so that no other call pays for it. */
export class Lease {
  readonly #seconds: number;
  readonly #onExpiry: () => void;
  #timer: bigint | undefined;

  constructor(seconds: number, onExpiry: () => void) {
    this.#seconds = seconds;
    this.#onExpiry = onExpiry;
    this.renew();
  }

  renew(): void {
    this.cancel();
    this.#timer = setTimer(this.#seconds, () => {
      this.#timer = undefined;
      this.#onExpiry();
    });
  }

  cancel(): void {
    if (this.#timer !== undefined) clearTimer(this.#timer);
    this.#timer = undefined;
  }
}
