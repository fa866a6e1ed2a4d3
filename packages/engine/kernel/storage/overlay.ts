// Reading and writing the file as a branch has it.
import { failOutOfMemory } from '../support/errors';
import { allowWrite } from './room';
import { Image, IMAGE_BYTES } from './image';
import { rollingBack } from './journal';
import { database } from './stable-map';
import { blockEnd, readDatabase } from './open-branches';
import { BLOCK_BITS, BLOCK_BYTES, spareBlock } from './stable';
import { Branch } from './branch';

export const SCHEMA_COOKIE_OFFSET = 40;

export function readBranch(branch: Branch, offset: u64, target: usize, length: u32): void {
  while (length > 0) {
    const within = (<u32>offset) & (BLOCK_BYTES - 1);
    const count = min<u32>(length, BLOCK_BYTES - within);
    const image = branch.imageOf(<u32>(offset >> BLOCK_BITS));
    if (image) memory.copy(target, image.bytes + within, count);
    else readDatabase(offset, target, count);
    offset += count;
    target += count;
    length -= count;
  }
}

export function writeBranch(branch: Branch, offset: u64, source: usize, length: u32): bool {
  if (offset == 0 && load<u32>(source, SCHEMA_COOKIE_OFFSET) != branch.schemaCookie)
    branch.changedSchema = true;
  while (length > 0) {
    const count = min<u32>(length, BLOCK_BYTES - ((<u32>offset) & (BLOCK_BYTES - 1)));
    const written = rollingBack
      ? restore(branch, offset, source, count)
      : overwrite(branch, offset, source, count);
    if (!written) return false;
    offset += count;
    source += count;
    length -= count;
    branch.size = max(branch.size, offset);
  }
  return true;
}

export function resizeBranch(branch: Branch, size: u64): void {
  for (let offset = blockEnd(size); offset < branch.size; offset += BLOCK_BYTES) {
    branch.drop(<u32>(offset >> BLOCK_BITS));
  }
  branch.size = size;
}

function overwrite(branch: Branch, offset: u64, source: usize, count: u32): bool {
  const block = <u32>(offset >> BLOCK_BITS);
  let image = branch.imageOf(block);
  if (!image || !image.written) {
    if (!allowWrite(branch, IMAGE_BYTES)) return false;
    image = Image.create(true);
    if (!image) return failOutOfMemory();
    if (count != BLOCK_BYTES) readBranch(branch, (<u64>block) << BLOCK_BITS, image.bytes, BLOCK_BYTES);
    const kept = branch.put(block, image);
    image.release();
    if (!kept) return failOutOfMemory();
  }
  memory.copy(image.bytes + ((<u32>offset) & (BLOCK_BYTES - 1)), source, count);
  return true;
}

/** A rollback takes no room for pages that it does not change, and gives back the room of those that it does. */
function restore(branch: Branch, offset: u64, source: usize, count: u32): bool {
  readBranch(branch, offset, spareBlock, count);
  if (memory.compare(spareBlock, source, count) == 0) return true;
  if (!overwrite(branch, offset, source, count)) return false;
  const block = <u32>(offset >> BLOCK_BITS);
  const start = (<u64>block) << BLOCK_BITS;
  if (start + BLOCK_BYTES > database.size) return true;
  readDatabase(start, spareBlock, BLOCK_BYTES);
  if (memory.compare(spareBlock, changetype<Image>(branch.imageOf(block)).bytes, BLOCK_BYTES) == 0)
    branch.drop(block);
  return true;
}
