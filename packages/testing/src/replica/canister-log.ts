import { LOG_CAPACITY_BYTES } from '../limits.ts';

export interface LogRecord {
  /** Nanoseconds since 1970. */
  time: bigint;
  /** What the canister printed. A trap's message starts with `[TRAP]: `. */
  message: string;
}

const KEPT_RECORDS = 1_000;

/** What replicated executions print. More is kept than on the IC, but printing is priced by the IC's buffer. */
export class CanisterLog {
  readonly records: LogRecord[] = [];
  freeBytes = LOG_CAPACITY_BYTES;

  add(time: bigint, message: string): void {
    if (this.records.push({ time, message }) > KEPT_RECORDS) this.records.shift();
    this.freeBytes = Math.max(0, this.freeBytes - Buffer.byteLength(message));
  }
}
