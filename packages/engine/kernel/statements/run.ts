import { Format } from '../../src/shared/statements';
import { expectedType } from '../candid/expected-types';
import { closeCount, openCount } from '../candid/write';
import { rowResults } from '../javascript/results';
import { CLOSE_ARRAY, OPEN_ARRAY } from '../json/syntax';
import { addTemplateRow } from '../json/templates';
import {
  sqlite3_changes,
  sqlite3_column_count,
  SQLITE_CONSTRAINT_FOREIGNKEY,
  SQLITE_DONE,
  SQLITE_ROW,
} from '../sqlite';
import { growCache } from '../storage/cache';
import { connection } from '../storage/connection';
import { endRun, reset, running, startRun, step } from '../storage/run';
import { Statement } from '../storage/statement';
import { noteFailure } from '../storage/transactions';
import { currentFailure, fail, failWithCode, FAILED, Failure, setErrorRow } from '../support/errors';
import { rowsAt, wrongWidth } from '../values/request';
import { Value } from '../values/value';
import { bindParams, nextKey, rewindKeys } from './bind';
import { loadRow } from './cells';
import { addDeclaredRecord } from './declared-rows';
import { addJsonRow, keepColumnNames } from './json-rows';
import { Layout, layoutFromNames } from './layouts';
import { addCells, addHeadings } from './outcome-rows';
import { callArena, Prepared } from './prepared';
import { addRecord } from './record-rows';
import { beginResult, clearReply, reply, replyFits, setCount } from './reply';
import { brokenWhileDeferring } from '../storage/foreign-keys';
import { keepRow, startKeptRun } from './kept-rows';

let layout: Layout | null = null;
let dropsRows = false;
let isKeeping = false;
let returned = 0;
let changed = 0;

/** Some of a request's rows, and the cells that each must have. */
@unmanaged
export class RowRange {
  rows: Value;
  start: i32;
  end: i32;
  width: i32;
}

const chosenRange = changetype<RowRange>(memory.data(offsetof<RowRange>(), 4));

/** Rows of a slot. An `end` of -1 is their end. */
export function rangeOf(slot: i32, width: i32, start: i32, end: i32): RowRange | null {
  const rows = rowsAt(slot);
  if (!rows) return null;
  chosenRange.rows = rows;
  chosenRange.width = width;
  chosenRange.start = max(start, 0);
  chosenRange.end = <i32>min<u32>(end, rows.length);
  return chosenRange;
}

/** Runs a statement once, or over a range of rows. Returns its count, or FAILED. */
export function run(prepared: Prepared, format: Format, range: RowRange | null): i32 {
  layout = prepared.layout;
  dropsRows = prepared.dropsRows;
  returned = changed = 0;
  isKeeping = layout != null && startKeptRun();
  const replyLength = format == Format.Outcome || format == Format.Json ? reply.length : 0;
  let isDone = begin(format);
  const countAt = format >= Format.Records ? openCount(reply) : 0;
  if (isDone) {
    if (prepared.revisitsPages) growCache();
    isDone =
      startRun(changetype<Statement>(prepared.statement)) &&
      (range ? executeEach(prepared, format, range) : bindParams(prepared, 0, null) && execute(format));
    if (isDone && brokenWhileDeferring() > 0) isDone = failBrokenKey();
    // A replay would not run out of room where this did.
    if (!isDone && currentFailure() == Failure.OutOfMemory) noteFailure();
    isDone = endRun() && isDone;
  }
  if (isDone && finish(prepared, format, countAt)) return returned + changed;
  if (format == Format.Values) rowResults.clear();
  else if (format != Format.None && (reply.length = replyLength) == 0) clearReply();
  return FAILED;
}

/** The error that SQLite gives for one. */
function failBrokenKey(): bool {
  return failWithCode(SQLITE_CONSTRAINT_FOREIGNKEY, 'FOREIGN KEY constraint failed');
}

function begin(format: Format): bool {
  if (format >= Format.Records) return format >= Format.Declared || beginResult(format, layout);
  if (format != Format.Values) return true;
  rowResults.clear();
  rowResults.json.push<u8>(OPEN_ARRAY);
  return true;
}

function finish(prepared: Prepared, format: Format, countAt: i32): bool {
  if (format == Format.None || format == Format.Json) return true;
  if (format == Format.Values) {
    rowResults.json.push<u8>(CLOSE_ARRAY);
    return rowResults.isIntact() && (prepared.layout != null || keepColumnNames(layout));
  }
  closeCount(reply, countAt, returned);
  setCount(returned + changed);
  if (format == Format.Outcome) addHeadings(layout);
  return replyFits();
}

/** A failure is put down to the first row of its execution. */
function executeEach(prepared: Prepared, format: Format, range: RowRange): bool {
  for (let first = range.start; range.end - first >= prepared.copies; first += prepared.copies) {
    const firstKey = nextKey;
    if (bindRows(prepared, range, first) && execute(format) && reset()) continue;
    rewindKeys(firstKey);
    setErrorRow(first);
    return false;
  }
  return true;
}

function bindRows(prepared: Prepared, range: RowRange, first: i32): bool {
  for (let copy = 0; copy < prepared.copies; copy++) {
    const row = range.rows.item(first + copy);
    if (!(row.length == range.width ? bindParams(prepared, copy, row) : wrongWidth(first))) return false;
  }
  return true;
}

function execute(format: Format): bool {
  let code = step();
  if (code == FAILED) return false;
  if (dropsRows) {
    for (; code == SQLITE_ROW; code = step()) changed++;
    return code == SQLITE_DONE;
  }
  // Only now are the columns certain: after a change of schema, the first step prepares the statement again.
  const columns = sqlite3_column_count(running);
  const readsRows = columns > 0 && (format != Format.None || isKeeping);
  if (readsRows && !settleLayout(format, columns)) return false;
  for (; code == SQLITE_ROW; code = step(), returned++)
    if (readsRows && !addRow(format, changetype<Layout>(layout))) return false;
  if (columns == 0) changed += sqlite3_changes(connection);
  return code == SQLITE_DONE;
}

function settleLayout(format: Format, columns: i32): bool {
  if (!layout && format != Format.Values && format != Format.Outcome)
    return fail(Failure.Internal, 'Records need a layout.');
  const known = layout ? layout : (layout = layoutFromNames(running, callArena));
  return (
    known != null &&
    (known.count <= columns ||
      fail(Failure.Internal, 'The layout has more cells than the statement has columns.'))
  );
}

function addRow(format: Format, layout: Layout): bool {
  if (!loadRow(running, layout) || (isKeeping && !keepRow(layout))) return false;
  if (format == Format.None) return true;
  if (format == Format.Json) return addTemplateRow(layout, returned);
  if (format >= Format.Declared)
    return addDeclaredRecord(layout, expectedType(format - Format.Declared).item) && replyFits();
  if (format == Format.Values) return addJsonRow(layout, returned) && rowResults.isIntact();
  return (format == Format.Outcome ? addCells(layout, 0) : addRecord(layout, 0)) && replyFits();
}
