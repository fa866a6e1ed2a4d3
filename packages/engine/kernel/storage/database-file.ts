// The file that SQLite has open: the database, or the view that has been entered.
import { noteRead } from './cache';
import { database } from './layout';
import { readView, resizeView, writeView } from './overlay';
import { isCurrent, preserve } from './snapshots';
import { BLOCK_BITS, writeStable } from './stable';
import { View } from './view';

/** As a transaction starts, SQLite reads this much of the header, and drops its cache if it has changed. */
const VERSION_OFFSET: u64 = 24;
const VERSION_BYTES: u32 = 16;
/** No file has a header of this byte, as its free pages would be as many as all its pages. */
const IMPOSSIBLE_VERSION: u8 = 0xfe;

const DATABASE = 0;
const NOBODY = -1;

export let entered: View | null = null;
/** Whose pages are in SQLite's cache: a view's id, or one of the two above. */
let cacheOwner = DATABASE;
let unannounced = false;

export function serve(view: View | null): void {
  entered = view;
}

export function fileSize(): u64 {
  const view = entered;
  return view ? view.size : database.size;
}

/** Returns the bytes read. */
export function readFile(offset: u64, target: usize, length: u32): u32 {
  const view = entered;
  if (length == VERSION_BYTES && offset == VERSION_OFFSET && claimCache(view)) {
    memory.fill(target, IMPOSSIBLE_VERSION, length);
    return length;
  }
  noteRead(<u32>(offset >> BLOCK_BITS));
  const size = fileSize();
  const count = offset < size ? <u32>min<u64>(length, size - offset) : 0;
  if (view) readView(view, offset, target, count);
  else database.read(offset, target, count);
  return count;
}

export function writeFile(offset: u64, source: usize, length: u32): bool {
  const view = entered;
  if (!view) return writeDatabase(offset, source, length);
  cacheOwner = view.id;
  return writeView(view, offset, source, length);
}

export function resizeFile(size: u64): bool {
  const view = entered;
  if (!view) return resizeDatabase(size);
  cacheOwner = view.id;
  resizeView(view, size);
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

/** The database has become what this view was, behind SQLite's back. */
export function notePublished(view: View): void {
  cacheOwner = cacheOwner == view.id ? DATABASE : NOBODY;
}

export function noteReplaced(): void {
  cacheOwner = NOBODY;
  unannounced = true;
}

/** Comes between transactions. A write of no bytes is nothing to the IC, and tells a store on disk to save. */
export function announceCommit(): void {
  if (!unannounced) return;
  unannounced = false;
  writeStable(0, 0, 0);
}

/** Whether the cache held another file's pages. A view that equals the database shares the database's. */
function claimCache(view: View | null): bool {
  const previous = cacheOwner;
  if (!view) cacheOwner = DATABASE;
  else
    cacheOwner = isCurrent(view) && view.blocks.count == 0 && view.size == database.size ? DATABASE : view.id;
  return cacheOwner != previous;
}
