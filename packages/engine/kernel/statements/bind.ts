import { PARAM } from '../../src/shared/failures';
import { Limit } from '../../src/shared/limits';
import { ParamOrigin } from '../../src/shared/statements';
import { generateUuid, UUID_BYTES } from '../kinds/uuid';
import { bindBlob, bindFloat, bindInteger, bindNull, bindText } from '../storage/run';
import { now } from '../support/clock';
import { fail, Failure } from '../support/errors';
import { DAY, MILLISECOND, truncate } from '../values/calendar';
import { blame, failWithNumber } from '../values/faults';
import { isIntegerKind, Kind, kindOf } from '../values/kinds';
import { slotAt } from '../values/request';
import { limit } from '../values/settings';
import { Value, VALUE_BYTES } from '../values/value';
import { convertParam } from './convert-param';
import { Param, paramAt } from './params';
import { Prepared } from './prepared';

const stored = changetype<Value>(memory.data(VALUE_BYTES, 8));
const uuid = memory.data(UUID_BYTES);
const noValues = changetype<Value>(memory.data(VALUE_BYTES, 8));

let run: u32 = 0;
let row = noValues;
let rowBytes = 0;
let hasCounter = false;
let rowTookKey = false;
/** Unsigned: past the last key it is 2^63. */
export let nextKey: u64 = 0;

/** The list of the run's arguments. */
export const runArguments = changetype<Value>(memory.data(VALUE_BYTES, 8));

export function startBinding(counts: bool, firstKey: u64): void {
  run = max(run + 1, 1);
  hasCounter = counts;
  nextKey = firstKey;
}

export function rewindKeys(key: u64): void {
  nextKey = key;
}

/** The row that was bound last will not be inserted, so the key that it was given is free for the next. */
export function giveKeyBack(): void {
  if (rowTookKey) nextKey--;
  rowTookKey = false;
}

/** Binds one copy of the statement's parameters. */
export function bindParams(prepared: Prepared, copy: i32, cells: Value | null): bool {
  row = cells ? cells : noValues;
  rowBytes = 0;
  rowTookKey = false;
  const params = prepared.params;
  for (let i = copy * prepared.paramCount, end = i + prepared.paramCount; i < end; i++) {
    const param = paramAt(params, i);
    if (!(param.origin == ParamOrigin.Cell ? bindCell(param, i) : bindParam(param, i))) return false;
  }
  if (rowBytes <= limit(Limit.RowBytes)) return true;
  return failWithNumber(
    Failure.LimitExceeded,
    'The values of a row may take at most ',
    limit(Limit.RowBytes),
    ' bytes. Split them over several rows.',
  );
}

function bindParam(param: Param, number: i32): bool {
  if (param.boundIn == run) return true;
  if (param.origin == ParamOrigin.Cell) return bindCell(param, number);
  if (param.origin >= ParamOrigin.Slot) param.boundIn = run;
  const value = valueOf(param);
  return value != null && bindValue(param, number, value);
}

function bindCell(param: Param, number: i32): bool {
  const value = itemOf(row, param.index);
  if (!value) return false;
  const fallback = param.fallback;
  // SQLite would choose a key of its own for a NULL, whatever the column says.
  const isNeeded = fallback ? fallback.origin == ParamOrigin.Counter : param.isRequired;
  if (value.kind == Kind.Absent || (value.kind == Kind.Null && isNeeded)) {
    if (fallback && value.kind == Kind.Absent) return bindParam(fallback, number);
    if (isNeeded) return fail(Failure.MissingValue, 'needs a value') || blame(PARAM, number);
  } else if (fallback) {
    fallback.boundIn = 0;
    if (isNeeded && isIntegerKind(value.kind) && value.length == 0) passKey(value.integer);
  }
  return bindValue(param, number, value);
}

function passKey(key: i64): void {
  if (<i64>nextKey != i64.MIN_VALUE && key >= <i64>nextKey) nextKey = <u64>key + 1;
}

function itemOf(list: Value, index: i32): Value | null {
  if (<u32>index < <u32>list.length) return list.item(index);
  fail(Failure.Internal, 'The statement refers to a cell or an argument that the run does not have.');
  return null;
}

function valueOf(param: Param): Value | null {
  const own = param.own;
  switch (param.origin) {
    case ParamOrigin.Slot:
      return slotAt(param.index);
    case ParamOrigin.Argument:
      return itemOf(runArguments, param.index);
    case ParamOrigin.Presence: {
      const cell = itemOf(row, param.index);
      if (!cell) return null;
      own.setInteger(Kind.Int64, <i64>(cell.kind != Kind.Absent));
      break;
    }
    case ParamOrigin.Now: {
      // A JavaScript Date has no finer unit, and a time that was read must equal the one stored.
      const isDate = kindOf(param.type) == Kind.Date;
      own.setInteger(
        isDate ? Kind.Date : Kind.DateTime,
        truncate(<i64>(now() / 1000), isDate ? DAY : MILLISECOND),
      );
      break;
    }
    case ParamOrigin.Uuid:
      generateUuid(uuid);
      own.setBytes(Kind.Uuid, uuid, UUID_BYTES);
      break;
    case ParamOrigin.Counter:
      if (!hasCounter) own.setEmpty(Kind.Null);
      else if (<i64>nextKey == i64.MIN_VALUE) own.setInvalid(Kind.Int64);
      else {
        own.setInteger(Kind.Int64, nextKey++);
        rowTookKey = true;
      }
  }
  return own;
}

function bindValue(param: Param, number: i32, value: Value): bool {
  if (!convertParam(param, number, value, stored)) return false;
  const position = number + 1;
  if (stored.kind == Kind.Int64) return bindInteger(position, stored.integer);
  if (stored.kind == Kind.Null) return bindNull(position);
  if (stored.kind == Kind.Float) return bindFloat(position, stored.float);
  if (param.origin == ParamOrigin.Cell) rowBytes += stored.length;
  else if (param.origin == ParamOrigin.Slot && value.kind != Kind.List)
    rowBytes = max(rowBytes, stored.length);
  if (stored.kind == Kind.Text) return bindText(position, stored.pointer, stored.length);
  if (stored.pointer != uuid) return bindBlob(position, stored.pointer, stored.length);
  // The next generated UUID would overwrite it.
  memory.copy(param.room, uuid, UUID_BYTES);
  return bindBlob(position, param.room, UUID_BYTES);
}
