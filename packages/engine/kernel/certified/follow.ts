// Brings rows into a tree: those that the log says have changed, or those of a slice of the table.
import { POSITION_ROW } from '../../src/shared/certified';
import { compare_bytes } from '../memory-routines';
import { mayGoOn } from '../meter/instructions';
import { SQLITE_DONE, SQLITE_ROW } from '../sqlite';
import { bindInteger, endRun, running, startRun, step } from '../storage/run';
import { Statement } from '../storage/statement';
import { ByteBuffer } from '../support/buffer';
import { FAILED, failOutOfMemory } from '../support/errors';
import { Kind } from '../values/kinds';
import { columnOf, readSqliteValue } from '../values/sqlite-values';
import { Value, VALUE_BYTES } from '../values/value';
import { addEdit, clearEdits, editCount } from './edits';
import { HASH_BYTES, hashLabeled, hashLeaf } from './hashing';
import { hasLabel, storedKey, storedKeyEnd, writeLabel } from './labels';
import { deleteNode, writePosition } from './nodes';
import { writeRow } from './row-bytes';
import { CertifiedTable } from './tables';
import { applyEdits, releaseLargeBuffers } from './tree';

/** Bounds the heap that a large write takes. */
const MOST_EDITS = 1024;
/** Hashing this much takes about 100 million instructions. */
const MOST_SLICE_BYTES = 1 << 20;

const hash = memory.data(HASH_BYTES, 16);
const key = changetype<Value>(memory.data(VALUE_BYTES, 8));
const cell = changetype<Value>(memory.data(VALUE_BYTES, 8));
const keyParts = changetype<ByteBuffer>(memory.data(offsetof<ByteBuffer>(), 4));
const label = changetype<ByteBuffer>(memory.data(offsetof<ByteBuffer>(), 4));
const loggedLabel = changetype<ByteBuffer>(memory.data(offsetof<ByteBuffer>(), 4));
const row = changetype<ByteBuffer>(memory.data(offsetof<ByteBuffer>(), 4));

/** Takes in the table's entries in the log after `seq`. */
export function followLog(table: CertifiedTable, seq: i64): bool {
  for (let code = SQLITE_ROW; code == SQLITE_ROW;) {
    clearEdits();
    let isSound = startRun(table.changes) && bindInteger(1, seq);
    while (isSound && editCount() < MOST_EDITS && (code = step()) == SQLITE_ROW) {
      isSound = addChange(table) && readSqliteValue(columnOf(running, table.columnCount), cell);
      seq = cell.integer;
    }
    if (!finish(table, isSound && code > 0)) return false;
  }
  return true;
}

/** Takes in the first rows of a query in key order, and moves the build's position past them. Returns their count. */
export function addRows(table: CertifiedTable, rows: Statement, most: i32): i32 {
  clearEdits();
  let count = 0;
  let code = startRun(rows) ? step() : FAILED;
  for (
    let bytes = 0;
    code == SQLITE_ROW && count < min(most, MOST_EDITS) && bytes < MOST_SLICE_BYTES;
    count++
  ) {
    code = readKey(table, false) && addRow(table) ? step() : FAILED;
    bytes += row.length;
  }
  table.isChanged = true;
  if (!finish(table, code != FAILED)) return FAILED;
  const end = label.data + label.length;
  const isMoved =
    code == SQLITE_DONE
      ? deleteNode(table, POSITION_ROW)
      : writePosition(table, storedKey(end), <i32>(storedKeyEnd(end) - storedKey(end)));
  return isMoved ? count : FAILED;
}

function finish(table: CertifiedTable, isSound: bool): bool {
  const isDone = endRun() && isSound && applyEdits(table);
  clearEdits();
  row.clear();
  releaseLargeBuffers();
  return isDone;
}

/** A collation may find the row under another spelling than the logged one, which is then gone. */
function addChange(table: CertifiedTable): bool {
  if (!readKey(table, false)) return false;
  label.clear();
  if (key.item(0).kind != Kind.Null && !addRow(table)) return false;
  if (!readKey(table, true)) return false;
  // A key that is too long has no label, and so was never in the tree.
  if (!hasLabel(key)) return true;
  if (!writeLabel(loggedLabel, table, key)) return false;
  const isThere =
    label.length == loggedLabel.length && compare_bytes(label.data, loggedLabel.data, label.length) == 0;
  return isThere || addEdit(loggedLabel, hash, true);
}

function addRow(table: CertifiedTable): bool {
  if (!writeLabel(label, table, key) || !writeRow(row, table)) return false;
  hashLeaf(row.data, row.length, hash);
  hashLabeled(label.data, label.length, hash, hash);
  return mayGoOn(row.length + label.length) && addEdit(label, hash, false);
}

/** Fills `key` from the running statement: with the row's key, or with the one that the log's entry has. */
function readKey(table: CertifiedTable, isLogged: bool): bool {
  keyParts.clear();
  if (keyParts.extend(table.keyCount * VALUE_BYTES) == 0) return failOutOfMemory();
  key.setBytes(Kind.List, keyParts.data, table.keyCount);
  for (let part = 0; part < table.keyCount; part++) {
    const column = isLogged ? table.columnCount + 1 + part : table.keyColumn(part);
    const value = key.item(part);
    if (!readSqliteValue(columnOf(running, column), value)) return false;
    // To SQLite 1.0 and 1 are one key, so a change from one to the other is not logged.
    if (
      value.kind == Kind.Float &&
      abs(value.float) <= <f64>f64.MAX_SAFE_INTEGER &&
      trunc(value.float) == value.float
    )
      value.setInteger(Kind.Int64, <i64>value.float);
  }
  return true;
}
