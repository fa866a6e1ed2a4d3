// The file that SQLite has open: the database, or the branch that has been entered.
import { noteRead } from './cache';
import { database } from './stable-map';
import { readBranch, resizeBranch, writeBranch } from './overlay';
import { isCurrent, preserve } from './open-branches';
import { BLOCK_BITS, writeStable } from './stable';
import { Branch } from './branch';

/** As a transaction starts, SQLite reads this much of the header, and drops its cache if it has changed. */
const VERSION_OFFSET: u64 = 24;
const VERSION_BYTES: u32 = 16;
/**
 * Filling those header bytes with this makes SQLite drop its cache. No real file has them so: it would have as many
 * free pages as pages.
 */
const IMPOSSIBLE_VERSION: u8 = 0xfe;

const DATABASE = 0;
const NOBODY = -1;

export let entered: Branch | null = null;
/** Whose pages are in SQLite's cache: a branch's id, or one of the two above. */
let cacheOwner = DATABASE;
let unannounced = false;

export function serve(branch: Branch | null): void {
  entered = branch;
}

export function fileSize(): u64 {
  const branch = entered;
  return branch ? branch.size : database.size;
}

/** Returns the bytes read. */
export function readFile(offset: u64, target: usize, length: u32): u32 {
  const branch = entered;
  if (length == VERSION_BYTES && offset == VERSION_OFFSET && claimCache(branch)) {
    memory.fill(target, IMPOSSIBLE_VERSION, length);
    return length;
  }
  noteRead(<u32>(offset >> BLOCK_BITS));
  const size = fileSize();
  const count = offset < size ? <u32>min<u64>(length, size - offset) : 0;
  if (branch) readBranch(branch, offset, target, count);
  else database.read(offset, target, count);
  return count;
}

export function writeFile(offset: u64, source: usize, length: u32): bool {
  const branch = entered;
  if (!branch) return writeDatabase(offset, source, length);
  cacheOwner = branch.id;
  return writeBranch(branch, offset, source, length);
}

export function resizeFile(size: u64): bool {
  const branch = entered;
  if (!branch) return resizeDatabase(size);
  cacheOwner = branch.id;
  resizeBranch(branch, size);
  return true;
}

export function writeDatabase(offset: u64, source: usize, length: u32): bool {
  preserve(offset, offset + length);
  unannounced = true;
  return database.write(offset, source, length);
}

export function resizeDatabase(size: u64): bool {
  if (size == database.size) return true;
  preserve(min(size, database.size), database.size);
  unannounced = true;
  return database.resize(size);
}

/**
 * Notes that a branch's pages were copied into the database without SQLite. Only a cache of that branch is still
 * valid.
 */
export function notePublished(branch: Branch): void {
  cacheOwner = cacheOwner == branch.id ? DATABASE : NOBODY;
}

export function noteReplaced(): void {
  cacheOwner = NOBODY;
  unannounced = true;
}

/**
 * Signals, between transactions, that the file is whole. The signal is a write of no bytes: the IC ignores it, and
 * in Node it makes the store save to disk.
 */
export function announceCommit(): void {
  if (!unannounced) return;
  unannounced = false;
  writeStable(0, 0, 0);
}

/** Whether the cache held another file's pages. A branch that equals the database shares the database's. */
function claimCache(branch: Branch | null): bool {
  const previous = cacheOwner;
  if (!branch) cacheOwner = DATABASE;
  else
    cacheOwner =
      isCurrent(branch) && branch.blocks.count == 0 && branch.size == database.size ? DATABASE : branch.id;
  return cacheOwner != previous;
}
