// Runs a branch's log on the database, and compares what each statement gives with what it gave in the branch.
import { SQLITE_ROW } from '../sqlite';
import { pinClock } from '../support/clock';
import { clearError, failedForRoom, FAILED, failOutOfMemory } from '../support/errors';
import { Entry, entryBytes } from './log';
import {
  bindBlob,
  bindFloat,
  bindInteger,
  bindNull,
  bindText,
  digestFor,
  endRun,
  lastDigest,
  reset,
  startRun,
  step,
} from './run';
import { useRandomKey } from './sql-random';
import { Statement } from './statement';
import { begin, commit, depth, isLost, rollback } from './transactions';
import { Branch } from './branch';

let replayed: Statement | null = null;

/** 1 if all is equal, 0 at the first difference, and FAILED for a lack of room. The log stays, for another try. */
export function replayLog(branch: Branch): i32 {
  const log = branch.log;
  const outerDepth = depth;
  // As an evicted branch it keeps no old blocks, and nothing takes its log away while that is read.
  branch.evicted = true;
  branch.dropBlocks();
  digestFor(branch);
  let equal = true;
  const end = log.data + log.length;
  for (let entry = log.data; equal && entry < end; entry += entryBytes(entry)) equal = replayEntry(entry);
  const noRoom = !equal && failedForRoom();
  endReplayed();
  while (depth > outerDepth) rollback();
  digestFor(null);
  return noRoom ? FAILED : i32(equal);
}

/** A statement that only logs refer to was compiled for this run alone. */
function endReplayed(): bool {
  const succeeded = endRun();
  const statement = replayed;
  if (statement && !statement.isOwned) statement.finalize();
  replayed = null;
  return succeeded;
}

function replayEntry(entry: usize): bool {
  switch (<Entry>load<u8>(entry)) {
    case Entry.Begin:
      return endReplayed() && begin();
    case Entry.Commit:
      return endReplayed() && commit();
    case Entry.Rollback:
      endReplayed();
      clearError();
      rollback();
      // A rollback that finds no room ends the whole transaction. That is no conflict.
      return !isLost() || (!failedForRoom() && failOutOfMemory());
    case Entry.Run:
      if (!endReplayed()) return false;
      replayed = load<Statement>(entry, 1);
      if (!startRun(load<Statement>(entry, 1))) return false;
      pinClock(load<u64>(entry, 5));
      return true;
    case Entry.BindNull:
      return bindNull(load<i32>(entry, 1));
    case Entry.BindInteger:
      return bindInteger(load<i32>(entry, 1), load<i64>(entry, 5));
    case Entry.BindFloat:
      return bindFloat(load<i32>(entry, 1), load<f64>(entry, 5));
    case Entry.BindText:
      return bindText(load<i32>(entry, 1), entry + 9, load<i32>(entry, 5));
    case Entry.BindBlob:
      return bindBlob(load<i32>(entry, 1), entry + 9, load<i32>(entry, 5));
    case Entry.RandomKey:
      useRandomKey(entry + 1);
      return true;
    default:
      return replaySteps(load<u32>(entry, 1), load<u64>(entry, 5));
  }
}

function replaySteps(steps: u32, digest: u64): bool {
  for (let made: u32 = 0; made < steps; made++) if (step() != SQLITE_ROW) break;
  reset();
  if (failedForRoom()) return false;
  clearError();
  return lastDigest == digest;
}
