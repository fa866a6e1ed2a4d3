// The witness of a range of labels: its rows, the label on either side of it, and hashes for all the rest.
import { ROOT_NODE } from '../../src/shared/certified';
import { SQLITE_DONE, SQLITE_ROW } from '../sqlite';
import { replyFits } from '../statements/reply';
import { bindBlob, bindFloat, bindInteger, bindText, endRun, startRun, step } from '../storage/run';
import { ByteBuffer } from '../support/buffer';
import { fail, failOutOfMemory, Failure } from '../support/errors';
import { Kind } from '../values/kinds';
import { unpack } from '../values/packed';
import { Value, VALUE_BYTES } from '../values/value';
import { countEntries, Entry, firstEntry, hashEntries, leftCount } from './entries';
import { HASH_BYTES, hashLeaf } from './hashing';
import { storedKey, storedKeyEnd } from './labels';
import { readNode } from './nodes';
import { writeRow } from './row-bytes';
import { CertifiedTable } from './tables';
import { entriesAt, releaseLargeBuffers } from './tree';
import { writeEmpty, writeFork, writeLabeled, writeLeaf, writePruned } from './witness-writer';

const hash = memory.data(HASH_BYTES, 16);
const part = changetype<Value>(memory.data(VALUE_BYTES, 8));
const row = changetype<ByteBuffer>(memory.data(offsetof<ByteBuffer>(), 4));
const start = changetype<ByteBuffer>(memory.data(offsetof<ByteBuffer>(), 4));

let table = changetype<CertifiedTable>(0);
/** The range takes in `lowest`, and not `above`. */
const lowest = changetype<Value>(memory.data(VALUE_BYTES, 8));
const above = changetype<Value>(memory.data(VALUE_BYTES, 8));
/** How many more rows may be shown. At 0, all that follows is pruned. */
let rowsLeft: i64 = 0;

/** With `isDescending` the limit keeps the last rows of the range, and not the first. */
export function writeRange(
  shown: CertifiedTable,
  low: Value,
  high: Value,
  limit: i64,
  isDescending: bool,
): bool {
  table = shown;
  lowest.copy(low);
  above.copy(high);
  rowsLeft = limit;
  let isDone = true;
  if (isDescending && limit > 0) {
    isDone = moveStart(ROOT_NODE, 0);
    // The label after the range shows that these rows are its last.
    rowsLeft = i64.MAX_VALUE;
  }
  isDone = isDone && writeNode(ROOT_NODE, 0);
  row.clear();
  releaseLargeBuffers();
  return isDone;
}

/** Goes back from the end of the range. If the limit is reached, the range then starts at that row. */
function moveStart(node: u32, depth: i32): bool {
  const entries = entriesAt(depth);
  if (!readNode(table, node, entries)) return false;
  for (let index = countEntries(entries) - 1; index >= 0 && rowsLeft > 0; index--) {
    const entry = firstEntry(entries).skip(index);
    if (!isBelow(entry, above)) continue;
    if (entry.child != 0) {
      if (!moveStart(entry.child, depth + 1)) return false;
    } else if (isBelow(entry, lowest)) rowsLeft = 0;
    else if (--rowsLeft == 0) {
      start.clear();
      start.append(entry.label, entry.labelLength);
      lowest.setBytes(Kind.Blob, start.data, start.length);
      return !start.failed || failOutOfMemory();
    }
  }
  return true;
}

function writeNode(node: u32, depth: i32): bool {
  const entries = entriesAt(depth);
  if (!readNode(table, node, entries)) return false;
  const count = countEntries(entries);
  if (count == 0) {
    writeEmpty();
    return true;
  }
  // The last entry below the range is, or leads to, the label before it. Those before that one are pruned.
  let below = 0;
  for (let entry = firstEntry(entries); below < count && isBelow(entry, lowest); entry = entry.next) below++;
  return writeEntries(firstEntry(entries), count, below - 1, depth);
}

function writeEntries(first: Entry, count: i32, pruned: i32, depth: i32): bool {
  if (rowsLeft == 0 || pruned >= count) {
    hashEntries(first, count, hash);
    writePruned(hash);
    return true;
  }
  if (count == 1) return first.child == 0 ? writeEntry(first) : writeNode(first.child, depth + 1);
  const left = leftCount(count);
  writeFork();
  return (
    writeEntries(first, left, pruned, depth) &&
    writeEntries(first.skip(left), count - left, pruned - left, depth)
  );
}

function writeEntry(entry: Entry): bool {
  if (!fetchRow(entry)) return false;
  writeLabeled(entry.label, entry.labelLength);
  const isBefore = isBelow(entry, lowest);
  if (!isBefore && isBelow(entry, above)) {
    rowsLeft--;
    writeLeaf(row.data, row.length);
  } else {
    if (!isBefore) rowsLeft = 0;
    hashLeaf(row.data, row.length, hash);
    writePruned(hash);
  }
  return replyFits();
}

function isBelow(entry: Entry, bound: Value): bool {
  return entry.compareTo(bound.pointer, bound.length) < 0;
}

function fetchRow(entry: Entry): bool {
  const end = entry.label + entry.labelLength;
  let isBound = startRun(table.lookup);
  for (let at = storedKey(end), index = 1; isBound && index <= table.keyCount; index++) {
    at = unpack(at, storedKeyEnd(end), part);
    isBound = bindPart(index);
  }
  const code = isBound ? step() : -1;
  const isRead = code == SQLITE_ROW && writeRow(row, table);
  if (!endRun()) return false;
  return code == SQLITE_DONE ? fail(Failure.Internal, 'A certified table lacks a row of its tree.') : isRead;
}

function bindPart(index: i32): bool {
  if (part.kind == Kind.Int64) return bindInteger(index, part.integer);
  if (part.kind == Kind.Float) return bindFloat(index, part.float);
  return part.kind == Kind.Text
    ? bindText(index, part.pointer, part.length)
    : bindBlob(index, part.pointer, part.length);
}
