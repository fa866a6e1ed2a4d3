// The life of a branch. An id that is not open counts as an evicted branch's.
import { BranchState } from '../../src/shared/branches';
import { mayPublish } from '../meter/file-writes';
import { isMetered } from '../meter/instructions';
import { fail, FAILED, failOutOfMemory, Failure } from '../support/errors';
import { tryToExecute } from './connection';
import { entered, notePublished, resizeDatabase, serve, writeDatabase } from './database-file';
import { Image } from './image';
import { database } from './stable-map';
import { holdFile, isAtRest, shareFile } from './opening';
import { SCHEMA_COOKIE_OFFSET } from './overlay';
import { record } from './recorder';
import { replayLog } from './replay';
import { digestFor } from './run';
import {
  addBranch,
  findBranch,
  isCurrent,
  markCurrent,
  readDatabase,
  removeBranch,
  branchCount,
} from './open-branches';
import { BLOCK_BITS, BLOCK_BYTES } from './stable';
import { depth, rollback } from './transactions';
import { Branch } from './branch';

export function openBranch(): i32 {
  if (!isAtRest() || !shareFile()) return FAILED;
  const branch = addBranch();
  if (!branch) {
    failOutOfMemory();
    return FAILED;
  }
  readDatabase(SCHEMA_COOKIE_OFFSET, changetype<usize>(branch) + offsetof<Branch>('schemaCookie'), 4);
  return branch.id;
}

export function closeBranch(id: i32): void {
  const branch = findBranch(id);
  if (!branch) return;
  if (branch == entered) leave();
  removeBranch(branch);
  if (branchCount() == 0) holdFile();
}

export function liveBranch(id: i32): Branch | null {
  const branch = findBranch(id);
  return branch && !branch.evicted ? branch : null;
}

export function branchState(id: i32): i32 {
  const branch = liveBranch(id);
  if (!branch) return BranchState.Evicted;
  return isCurrent(branch) && !branch.needsReplay ? BranchState.Current : BranchState.Stale;
}

export function enter(id: i32, recording: bool): i32 {
  if (!isAtRest()) return FAILED;
  const branch = liveBranch(id);
  if (!branch) return 0;
  if (!shareFile()) return FAILED;
  forgetSchemaOf(branch);
  serve(branch);
  record(recording ? branch : null);
  digestFor(recording ? branch : null);
  return 1;
}

/** Cannot fail. A transaction that is still open is rolled back, as it must never reach the database. */
export function leave(): void {
  const branch = entered;
  if (!branch) return;
  while (depth > 0) rollback();
  forgetSchemaOf(branch);
  serve(null);
  record(null);
  digestFor(null);
}

export function publish(id: i32): bool {
  const branch = liveBranch(id);
  if (!branch) return failEvicted();
  if (!isAtRest() || !shareFile()) return false;
  if (!isCurrent(branch)) return fail(Failure.Internal, 'A stale branch cannot be published.');
  if (branch.blocks.count > 0 || branch.size != database.size) {
    // Each write to the database saves the old block for the open branches. Marked as evicted, this one is passed
    // over.
    branch.evicted = true;
    // Once there is room, no step can fail.
    const fits =
      (!isMetered || mayPublish(branch)) && (branch.size <= database.size || resizeDatabase(branch.size));
    if (fits) writeBlocks(branch);
    branch.evicted = false;
    if (!fits) return false;
  }
  branch.log.discard();
  markCurrent(branch);
  return true;
}

/** As `replayLog`. Call it inside a transaction on the database. */
export function replay(id: i32): i32 {
  const branch = findBranch(id);
  // An evicted branch has a log only if it has been replayed.
  if (!branch || (branch.evicted && branch.log.length == 0)) return 0;
  if (depth > 0 && !entered) return replayLog(branch);
  fail(Failure.Internal, 'A replay needs a transaction on the database.');
  return FAILED;
}

export function failEvicted(): bool {
  return fail(
    Failure.TransactionAborted,
    'The snapshot is gone: the database changed too much while it was open.',
  );
}

function writeBlocks(branch: Branch): void {
  const blocks = branch.blocks;
  for (let slot: u32 = 0; slot < blocks.capacity; slot++) {
    const image = blocks.valueAt(slot);
    if (image == 0) continue;
    const offset = (<u64>blocks.blockAt(slot)) << BLOCK_BITS;
    writeDatabase(offset, changetype<Image>(image).bytes, <u32>min<u64>(BLOCK_BYTES, branch.size - offset));
  }
  resizeDatabase(branch.size);
  branch.dropBlocks();
  notePublished(branch);
}

/** SQLite tells schemas apart by a counter, which a branch and the database can each raise to the same number. */
function forgetSchemaOf(branch: Branch): void {
  if (branch.changedSchema) tryToExecute('PRAGMA writable_schema = RESET');
}
