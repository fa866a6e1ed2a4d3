// Changes to one tree, gathered in the order of their labels, so that each node is hashed and written once for many.
import { ByteBuffer } from '../support/buffer';
import { failOutOfMemory } from '../support/errors';
import { appendEntry, Entry } from './entries';

/** In place of an entry's `child`: the row is gone. */
export const REMOVED: u32 = 1;

const entries = changetype<ByteBuffer>(memory.data(offsetof<ByteBuffer>(), 4));
/** Where each entry starts. */
const order = changetype<ByteBuffer>(memory.data(offsetof<ByteBuffer>(), 4));

export function editCount(): i32 {
  return order.length >> 2;
}

export function editAt(index: i32): Entry {
  return changetype<Entry>(entries.data + load<u32>(order.data + (index << 2)));
}

export function clearEdits(): void {
  entries.clear();
  order.clear();
}

/** Edits come from the rows as they are now, so a second one for a label says the same as the first. */
export function addEdit(label: ByteBuffer, hash: usize, isRemoved: bool): bool {
  let low = 0;
  for (let high = editCount(); low < high;) {
    const middle = (low + high) >> 1;
    const comparison = editAt(middle).compareTo(label.data, label.length);
    if (comparison == 0) return true;
    if (comparison < 0) low = middle + 1;
    else high = middle;
  }
  const start = entries.length;
  appendEntry(entries, hash, isRemoved ? REMOVED : 0, label.data, label.length);
  if (entries.failed || order.extend(4) == 0) return failOutOfMemory();
  const place = order.data + (low << 2);
  memory.copy(place + 4, place, order.length - 4 - (low << 2));
  store<u32>(place, start);
  return true;
}
