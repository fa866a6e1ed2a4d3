// A node of a tree is a run of entries in the order of their labels. In the IC's form it is a balanced tree of forks.
import { compare_bytes } from '../memory-routines';
import { ByteBuffer } from '../support/buffer';
import { HASH_BYTES, hashEmpty, hashFork } from './hashing';

const HEAD_BYTES = 40;
/** A run of n entries needs about log2(n) hashes at a time. */
const halves = memory.data(16 * HASH_BYTES, 16);

/** A row, or a node below with the least label in it. Its hash comes first, and its label follows it. */
@unmanaged
export class Entry {
  @inline
  get hash(): usize {
    return changetype<usize>(this);
  }

  /** The number of the node below. It is 0 for a row. */
  @inline
  get child(): u32 {
    return load<u32>(changetype<usize>(this), HASH_BYTES);
  }

  @inline
  get labelLength(): i32 {
    return load<i32>(changetype<usize>(this), HASH_BYTES + 4);
  }

  @inline
  get label(): usize {
    return changetype<usize>(this) + HEAD_BYTES;
  }

  @inline
  get next(): Entry {
    return changetype<Entry>(this.label + this.labelLength);
  }

  compareTo(label: usize, length: i32): i32 {
    const order = compare_bytes(this.label, label, min(this.labelLength, length));
    return order != 0 ? order : this.labelLength - length;
  }

  skip(count: i32): Entry {
    let entry = changetype<Entry>(this);
    while (count-- > 0) entry = entry.next;
    return entry;
  }
}

export function firstEntry(run: ByteBuffer): Entry {
  return changetype<Entry>(run.data);
}

export function endOf(run: ByteBuffer): Entry {
  return changetype<Entry>(run.data + run.length);
}

export function countEntries(run: ByteBuffer): i32 {
  let count = 0;
  for (let entry = firstEntry(run), end = endOf(run); entry != end; entry = entry.next) count++;
  return count;
}

export function appendEntry(run: ByteBuffer, hash: usize, child: u32, label: usize, length: i32): void {
  run.append(hash, HASH_BYTES);
  run.push<u32>(child);
  run.push<i32>(length);
  run.append(label, length);
}

export function copyEntry(run: ByteBuffer, entry: Entry): void {
  run.append(changetype<usize>(entry), HEAD_BYTES + entry.labelLength);
}

/** How many of a run's entries lie to the left of its top fork. */
export function leftCount(count: i32): i32 {
  return count >> 1;
}

/** Hashes `count` entries, and returns the one after them. */
export function hashEntries(first: Entry, count: i32, out: usize, depth: i32 = 0): Entry {
  if (count == 0) {
    hashEmpty(out);
    return first;
  }
  if (count == 1) {
    memory.copy(out, first.hash, HASH_BYTES);
    return first.next;
  }
  const right = halves + depth * HASH_BYTES;
  const middle = hashEntries(first, leftCount(count), out, depth + 1);
  const end = hashEntries(middle, count - leftCount(count), right, depth + 1);
  hashFork(out, right, out);
  return end;
}
