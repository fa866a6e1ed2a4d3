// The life of a view. An id that is not open counts as an evicted view's.
import { fail, FAILED, failOutOfMemory, Failure } from '../support/errors';
import { tryToExecute } from './connection';
import { entered, notePublished, resizeDatabase, serve, writeDatabase } from './database-file';
import { Image } from './image';
import { database } from './layout';
import { holdFile, isAtRest, shareFile } from './opening';
import { SCHEMA_COOKIE_OFFSET } from './overlay';
import { record } from './recorder';
import { replayLog } from './replay';
import { digestFor } from './run';
import { addView, findView, isCurrent, markCurrent, readDatabase, removeView, viewCount } from './snapshots';
import { BLOCK_BITS, BLOCK_BYTES } from './stable';
import { depth, rollback } from './transactions';
import { View } from './view';

/** In the order of `STATES` in src/storage/create-storage-engine.ts. */
enum State {
  Current,
  Stale,
  Evicted,
}

export function openView(): i32 {
  if (!isAtRest() || !shareFile()) return FAILED;
  const view = addView();
  if (!view) {
    failOutOfMemory();
    return FAILED;
  }
  readDatabase(SCHEMA_COOKIE_OFFSET, changetype<usize>(view) + offsetof<View>('schemaCookie'), 4);
  return view.id;
}

export function closeView(id: i32): void {
  const view = findView(id);
  if (!view) return;
  if (view == entered) leave();
  removeView(view);
  if (viewCount() == 0) holdFile();
}

export function liveView(id: i32): View | null {
  const view = findView(id);
  return view && !view.evicted ? view : null;
}

export function viewState(id: i32): i32 {
  const view = liveView(id);
  if (!view) return State.Evicted;
  return isCurrent(view) ? State.Current : State.Stale;
}

export function enter(id: i32, recording: bool): i32 {
  if (!isAtRest()) return FAILED;
  const view = liveView(id);
  if (!view) return 0;
  if (!shareFile()) return FAILED;
  forgetSchemaOf(view);
  serve(view);
  record(recording ? view : null);
  digestFor(recording ? view : null);
  return 1;
}

/** Cannot fail. A transaction that is still open is rolled back, as it must never reach the database. */
export function leave(): void {
  const view = entered;
  if (!view) return;
  while (depth > 0) rollback();
  forgetSchemaOf(view);
  serve(null);
  record(null);
  digestFor(null);
}

export function publish(id: i32): bool {
  const view = liveView(id);
  if (!view) return failEvicted();
  if (!isAtRest() || !shareFile()) return false;
  if (!isCurrent(view)) return fail(Failure.Internal, 'A stale view cannot be published.');
  if (view.blocks.count > 0 || view.size != database.size) {
    // So that keeping old blocks for the other views neither adds to this one nor evicts it.
    view.evicted = true;
    // Growing is the only step that can fail.
    const fits = view.size <= database.size || resizeDatabase(view.size);
    if (fits) writeBlocks(view);
    view.evicted = false;
    if (!fits) return false;
  }
  view.log.discard();
  markCurrent(view);
  return true;
}

export function replay(id: i32): i32 {
  const view = liveView(id);
  if (!view) return 0;
  if (depth > 0 && !entered) return replayLog(view);
  fail(Failure.Internal, 'A replay needs a transaction on the database.');
  return FAILED;
}

export function failEvicted(): bool {
  return fail(
    Failure.TransactionAborted,
    'The snapshot is gone: the database changed too much while it was open.',
  );
}

function writeBlocks(view: View): void {
  const blocks = view.blocks;
  for (let slot: u32 = 0; slot < blocks.capacity; slot++) {
    const image = blocks.valueAt(slot);
    if (image == 0) continue;
    const offset = (<u64>blocks.blockAt(slot)) << BLOCK_BITS;
    writeDatabase(offset, changetype<Image>(image).bytes, <u32>min<u64>(BLOCK_BYTES, view.size - offset));
  }
  resizeDatabase(view.size);
  view.dropBlocks();
  notePublished(view);
}

/** SQLite tells schemas apart by a counter, which a view and the database can each raise to the same number. */
function forgetSchemaOf(view: View): void {
  if (view.changedSchema) tryToExecute('PRAGMA writable_schema = RESET');
}
