// Reading and writing the file as a view has it.
import { failOutOfMemory } from '../support/errors';
import { allowWrite } from './budget';
import { Image, IMAGE_BYTES } from './image';
import { rollingBack } from './journal';
import { database } from './layout';
import { blockEnd, readDatabase } from './snapshots';
import { BLOCK_BITS, BLOCK_BYTES, spareBlock } from './stable';
import { View } from './view';

export const SCHEMA_COOKIE_OFFSET = 40;

export function readView(view: View, offset: u64, target: usize, length: u32): void {
  while (length > 0) {
    const within = (<u32>offset) & (BLOCK_BYTES - 1);
    const count = min<u32>(length, BLOCK_BYTES - within);
    const image = view.imageOf(<u32>(offset >> BLOCK_BITS));
    if (image) memory.copy(target, image.bytes + within, count);
    else readDatabase(offset, target, count);
    offset += count;
    target += count;
    length -= count;
  }
}

export function writeView(view: View, offset: u64, source: usize, length: u32): bool {
  if (offset == 0 && load<u32>(source, SCHEMA_COOKIE_OFFSET) != view.schemaCookie) view.changedSchema = true;
  while (length > 0) {
    const count = min<u32>(length, BLOCK_BYTES - ((<u32>offset) & (BLOCK_BYTES - 1)));
    const written = rollingBack
      ? restore(view, offset, source, count)
      : overwrite(view, offset, source, count);
    if (!written) return false;
    offset += count;
    source += count;
    length -= count;
    view.size = max(view.size, offset);
  }
  return true;
}

export function resizeView(view: View, size: u64): void {
  for (let offset = blockEnd(size); offset < view.size; offset += BLOCK_BYTES) {
    view.drop(<u32>(offset >> BLOCK_BITS));
  }
  view.size = size;
}

function overwrite(view: View, offset: u64, source: usize, count: u32): bool {
  const block = <u32>(offset >> BLOCK_BITS);
  let image = view.imageOf(block);
  if (!image || !image.written) {
    if (!allowWrite(view.writtenBytes, IMAGE_BYTES)) return false;
    image = Image.create(true);
    if (!image) return failOutOfMemory();
    if (count != BLOCK_BYTES) readView(view, (<u64>block) << BLOCK_BITS, image.bytes, BLOCK_BYTES);
    const kept = view.put(block, image);
    image.release();
    if (!kept) return failOutOfMemory();
  }
  memory.copy(image.bytes + ((<u32>offset) & (BLOCK_BYTES - 1)), source, count);
  return true;
}

/** A rollback takes no room for pages that it does not change, and gives back the room of those that it does. */
function restore(view: View, offset: u64, source: usize, count: u32): bool {
  readView(view, offset, spareBlock, count);
  if (memory.compare(spareBlock, source, count) == 0) return true;
  if (!overwrite(view, offset, source, count)) return false;
  const block = <u32>(offset >> BLOCK_BITS);
  const start = (<u64>block) << BLOCK_BITS;
  if (start + BLOCK_BYTES > database.size) return true;
  readDatabase(start, spareBlock, BLOCK_BYTES);
  if (memory.compare(spareBlock, changetype<Image>(view.imageOf(block)).bytes, BLOCK_BYTES) == 0)
    view.drop(block);
  return true;
}
