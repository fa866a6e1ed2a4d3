// The open branches, and what keeps their snapshots true while the database is written.
import { isMetered } from '../meter/instructions';
import { ByteBuffer } from '../support/buffer';
import { fitsInAll } from './budget';
import { Image, IMAGE_BYTES } from './image';
import { database } from './stable-map';
import { BLOCK_BITS, BLOCK_BYTES } from './stable';
import { ENTRY_BYTES, Branch } from './branch';

/** Pairs of an id and a branch, so that a search reads only this list. */
const branches = changetype<ByteBuffer>(memory.data(offsetof<ByteBuffer>(), 4));
let lastId = 0;
let databaseWrites: u64 = 0;

export function branchCount(): i32 {
  return branches.length >> 3;
}

export function branchAt(index: i32): Branch {
  return load<Branch>(branches.data + (index << 3), 4);
}

function indexOf(id: i32): i32 {
  let index = branchCount() - 1;
  while (index >= 0 && load<i32>(branches.data + (index << 3)) != id) index--;
  return index;
}

export function findBranch(id: i32): Branch | null {
  const index = indexOf(id);
  return index < 0 ? null : branchAt(index);
}

/** Null when the heap is full. */
export function addBranch(): Branch | null {
  if (!branches.reserve(8)) return null;
  const branch = Branch.create();
  if (!branch) return null;
  lastId = lastId == i32.MAX_VALUE ? 1 : lastId + 1;
  branch.id = lastId;
  branch.size = database.size;
  branch.givesWay = isMetered;
  markCurrent(branch);
  branches.push<i32>(branch.id);
  branches.push<usize>(changetype<usize>(branch));
  return branch;
}

export function removeBranch(branch: Branch): void {
  const slot = branches.data + (indexOf(branch.id) << 3);
  branches.length -= 8;
  store<u64>(slot, load<u64>(branches.data + branches.length));
  branch.dispose();
}

export function isCurrent(branch: Branch): bool {
  return branch.openedAt == databaseWrites;
}

export function markCurrent(branch: Branch): void {
  branch.openedAt = databaseWrites;
}

export function evictAll(): void {
  for (let index = 0; index < branchCount(); index++) branchAt(index).evict();
}

/**
 * Saves this range of the database for the open branches, before it is overwritten or cut off. It cannot fail: a
 * branch that there is no room for is evicted.
 */
export function preserve(start: u64, end: u64): void {
  databaseWrites++;
  if (branches.length == 0) return;
  const last = min(end, blockEnd(database.size));
  for (let block = <u32>(start >> BLOCK_BITS); (<u64>block) << BLOCK_BITS < last; block++)
    preserveBlock(block);
}

/** Whether the branch would have to keep a copy of the block, if it were written over. */
export function readsFromDatabase(branch: Branch, block: u32): bool {
  return !branch.evicted && (<u64>block) << BLOCK_BITS < branch.size && !branch.imageOf(block);
}

function preserveBlock(block: u32): void {
  let image: Image | null = null;
  for (let index = 0; index < branchCount(); index++) {
    const branch = branchAt(index);
    while (readsFromDatabase(branch, block)) {
      if (!image && fitsInAll(IMAGE_BYTES + ENTRY_BYTES)) image = copyOfBlock(block);
      if (!image || !fitsInAll(ENTRY_BYTES) || !branch.put(block, image)) firstToEvict(branch).evict();
      else if (isMetered && !branch.givesWay) image.putDownToStrangers();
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

/** The largest of the live branches that give way, or if there are none, of all. `candidate` is a live one. */
export function firstToEvict(candidate: Branch): Branch {
  let first = candidate;
  for (let index = 0; index < branchCount(); index++) {
    const branch = branchAt(index);
    if (branch.evicted) continue;
    if (branch.givesWay == first.givesWay ? branch.heldBytes > first.heldBytes : branch.givesWay)
      first = branch;
  }
  return first;
}

export function blockEnd(size: u64): u64 {
  return (size + BLOCK_BYTES - 1) & ~(<u64>BLOCK_BYTES - 1);
}
