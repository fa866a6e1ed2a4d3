// A metered call's writes to the file. One may be refused, but never one that a rollback needs.
import { compare_bytes } from '../memory-routines';
import { Branch } from '../storage/branch';
import { entered, fileSize, writeFile } from '../storage/database-file';
import { rollingBack } from '../storage/journal';
import { branchAt, branchCount, readDatabase } from '../storage/open-branches';
import { readBranch } from '../storage/overlay';
import { allowOverwrite, grantedReaderOf } from '../storage/room';
import { BLOCK_BITS, BLOCK_BYTES, spareBlock } from '../storage/stable';
import { countWrite } from './written-bytes';

/** False fills the error register, here and below. */
export function meteredWrite(offset: u64, source: usize, length: u32): bool {
  // A rollback also writes the pages that were changed only in SQLite's cache.
  if (rollingBack && fileHolds(offset, source, length)) return true;
  const end = offset + length;
  if (!entered && !mayOverwrite(offset, end)) return false;
  if (!countWrite(offset, end, fileSize()) || !writeFile(offset, source, length)) return false;
  if (rollingBack && !entered) dropNeedlessCopies(offset, end);
  return true;
}

/** Whether a metered call may copy the branch's blocks into the database. They were counted as it wrote them. */
export function mayPublish(branch: Branch): bool {
  const blocks = branch.blocks;
  let reader: Branch | null = null;
  let needed = 0;
  for (let slot: u32 = 0; slot < blocks.capacity; slot++) {
    const found = blocks.valueAt(slot) != 0 ? grantedReaderOf(blocks.blockAt(slot)) : null;
    if (!found) continue;
    reader = found;
    needed++;
  }
  return !reader || allowOverwrite(reader, needed);
}

function mayOverwrite(start: u64, end: u64): bool {
  const first = <u32>(start >> BLOCK_BITS);
  const last = <u32>((end - 1) >> BLOCK_BITS);
  for (let block = first; block <= last; block++) {
    const reader = grantedReaderOf(block);
    if (reader) return allowOverwrite(reader, last - block + 1);
  }
  return true;
}

function fileHolds(offset: u64, source: usize, length: u32): bool {
  if (offset + length > fileSize()) return false;
  const branch = entered;
  for (let done: u32 = 0; done < length;) {
    const count = min<u32>(length - done, BLOCK_BYTES);
    if (branch) readBranch(branch, offset + done, spareBlock, count);
    else readDatabase(offset + done, spareBlock, count);
    if (compare_bytes(spareBlock, source + done, count) != 0) return false;
    done += count;
  }
  return true;
}

/** Otherwise a write that failed would go on taking the room that other writes need. */
function dropNeedlessCopies(start: u64, end: u64): void {
  if (branchCount() == 0) return;
  for (let block = <u32>(start >> BLOCK_BITS); (<u64>block) << BLOCK_BITS < end; block++) {
    readDatabase((<u64>block) << BLOCK_BITS, spareBlock, BLOCK_BYTES);
    let equal: usize = 0;
    for (let index = 0; index < branchCount(); index++) {
      const image = branchAt(index).imageOf(block);
      if (!image || image.written) continue;
      // Branches share copies, so each is compared once.
      if (image.bytes != equal && compare_bytes(image.bytes, spareBlock, BLOCK_BYTES) != 0) continue;
      equal = image.bytes;
      branchAt(index).drop(block);
    }
  }
}
