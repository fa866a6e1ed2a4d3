import { ByteBuffer } from '../support/buffer';
import { failOutOfMemory } from '../support/errors';
import { KEY_BYTES } from '../support/random';
import { charge } from './budget';
import { Statement } from './statement';

/** The first byte of an entry. Each comment gives what follows it. */
export enum Entry {
  Begin,
  Commit,
  Rollback,
  /** The statement, u32; the time, u64; and the bytes of its text that this entry pays for, i32. */
  Run,
  /** The index, i32; then for a number 8 bytes, and for text or a blob its length, i32, and its bytes. */
  BindNull,
  BindInteger,
  BindFloat,
  BindText,
  BindBlob,
  /** The key behind random() for the rest of the run. */
  RandomKey,
  /** One execution: the steps made, u32, and the digest of what they gave, u64. */
  Steps,
}

export const RUN_BYTES = 17;
export const BIND_NULL_BYTES = 5;
export const BIND_NUMBER_BYTES = 13;
export const BIND_BYTES_HEADER = 9;
export const RANDOM_KEY_BYTES = 1 + KEY_BYTES;
export const STEPS_BYTES = 13;

/** What ran on a branch, in order. It holds a reference to each statement that it names. */
@unmanaged
export class Log extends ByteBuffer {
  /**
   * The bytes of its statements' SQL. They count against the budget, since the log may be all that keeps them in the
   * heap.
   */
  textBytes: i32;

  payForText(bytes: i32): void {
    this.textBytes += bytes;
    charge(bytes);
  }

  /** After this, writing so many bytes cannot fail. */
  makeRoom(bytes: i32): bool {
    const before = this.capacity;
    if (!this.reserve(bytes)) return failOutOfMemory();
    charge(this.capacity - before);
    return true;
  }

  /** Forgets the entries from this offset on. */
  rewind(offset: i32): void {
    const end = this.data + this.length;
    for (let entry = this.data + offset; entry < end; entry += entryBytes(entry)) {
      if (load<u8>(entry) != Entry.Run) continue;
      const statement = load<Statement>(entry, 1);
      const paid = load<i32>(entry, 13);
      this.payForText(-paid);
      if (paid > 0) statement.lastBranch = 0;
      statement.dropReference();
    }
    this.length = offset;
  }

  discard(): void {
    this.rewind(0);
    charge(-this.capacity);
    this.release();
  }
}

export function entryBytes(entry: usize): i32 {
  switch (<Entry>load<u8>(entry)) {
    case Entry.Run:
      return RUN_BYTES;
    case Entry.BindNull:
      return BIND_NULL_BYTES;
    case Entry.BindInteger:
    case Entry.BindFloat:
      return BIND_NUMBER_BYTES;
    case Entry.BindText:
    case Entry.BindBlob:
      return BIND_BYTES_HEADER + load<i32>(entry, 5);
    case Entry.RandomKey:
      return RANDOM_KEY_BYTES;
    case Entry.Steps:
      return STEPS_BYTES;
    default:
      return 1;
  }
}
