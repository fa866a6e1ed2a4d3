// The open views, and what keeps their snapshots true while the database is written.
import { ByteBuffer } from '../support/buffer';
import { fitsInAll } from './budget';
import { Image, IMAGE_BYTES } from './image';
import { database } from './layout';
import { BLOCK_BITS, BLOCK_BYTES } from './stable';
import { ENTRY_BYTES, View } from './view';

/** Pairs of an id and a view, so that a search reads only this list. */
const views = changetype<ByteBuffer>(memory.data(offsetof<ByteBuffer>(), 4));
let lastId = 0;
let databaseWrites: u64 = 0;

export function viewCount(): i32 {
  return views.length >> 3;
}

function viewAt(index: i32): View {
  return load<View>(views.data + (index << 3), 4);
}

function indexOf(id: i32): i32 {
  let index = viewCount() - 1;
  while (index >= 0 && load<i32>(views.data + (index << 3)) != id) index--;
  return index;
}

export function findView(id: i32): View | null {
  const index = indexOf(id);
  return index < 0 ? null : viewAt(index);
}

/** Null when the heap is full. */
export function addView(): View | null {
  if (!views.reserve(8)) return null;
  const view = View.create();
  if (!view) return null;
  lastId = lastId == i32.MAX_VALUE ? 1 : lastId + 1;
  view.id = lastId;
  view.size = database.size;
  markCurrent(view);
  views.push<i32>(view.id);
  views.push<usize>(changetype<usize>(view));
  return view;
}

export function removeView(view: View): void {
  const slot = views.data + (indexOf(view.id) << 3);
  views.length -= 8;
  store<u64>(slot, load<u64>(views.data + views.length));
  view.dispose();
}

export function isCurrent(view: View): bool {
  return view.openedAt == databaseWrites;
}

export function markCurrent(view: View): void {
  view.openedAt = databaseWrites;
}

export function evictAll(): void {
  for (let index = 0; index < viewCount(); index++) viewAt(index).evict();
}

/** Comes before the database's bytes in this range change or go. It cannot fail: views give way. */
export function preserve(start: u64, end: u64): void {
  databaseWrites++;
  if (views.length == 0) return;
  const last = min(end, blockEnd(database.size));
  for (let block = <u32>(start >> BLOCK_BITS); (<u64>block) << BLOCK_BITS < last; block++)
    preserveBlock(block);
}

function preserveBlock(block: u32): void {
  let image: Image | null = null;
  for (let index = 0; index < viewCount(); index++) {
    const view = viewAt(index);
    while (!view.evicted && (<u64>block) << BLOCK_BITS < view.size && !view.imageOf(block)) {
      if (!image && fitsInAll(IMAGE_BYTES + ENTRY_BYTES)) image = copyOfBlock(block);
      if (!image || !fitsInAll(ENTRY_BYTES) || !view.put(block, image)) largestView(view).evict();
    }
  }
  if (image) image.release();
}

function copyOfBlock(block: u32): Image | null {
  const image = Image.create(false);
  if (image) readDatabase((<u64>block) << BLOCK_BITS, image.bytes, BLOCK_BYTES);
  return image;
}

/** Bytes past the end of the file read as zeros. */
export function readDatabase(offset: u64, target: usize, length: u32): void {
  const count = offset < database.size ? <u32>min<u64>(length, database.size - offset) : 0;
  database.read(offset, target, count);
  if (count < length) memory.fill(target + count, 0, length - count);
}

function largestView(candidate: View): View {
  let largest = candidate;
  for (let index = 0; index < viewCount(); index++) {
    const view = viewAt(index);
    if (!view.evicted && view.heldBytes > largest.heldBytes) largest = view;
  }
  return largest;
}

export function blockEnd(size: u64): u64 {
  return (size + BLOCK_BYTES - 1) & ~(<u64>BLOCK_BYTES - 1);
}
