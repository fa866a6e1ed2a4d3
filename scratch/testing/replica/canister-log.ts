import { LOG_CAPACITY_BYTES } from '../limits.ts';

/** One entry of a canister's log. */
export interface LogRecord {
  /** Nanoseconds since 1970. */
  time: bigint;
  /** What the canister printed. A trap's message starts with `[TRAP]: `. */
  message: string;
}

const KEPT_RECORDS = 1_000;

/** A canister's log. It keeps more than the IC does; `freeBytes` follows the IC's buffer, on which the price of printing depends. */
export class CanisterLog {
  readonly records: LogRecord[] = [];
  freeBytes = LOG_CAPACITY_BYTES;

  add(time: bigint, message: string): void {
    if (this.records.push({ time, message }) > KEPT_RECORDS) this.records.shift();
    this.freeBytes = Math.max(0, this.freeBytes - Buffer.byteLength(message));
  }
}
