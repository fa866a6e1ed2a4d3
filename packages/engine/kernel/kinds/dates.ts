import { DAY, isInstant, MILLISECOND, NO_INSTANT, SECOND, truncate } from '../values/calendar';
import { DATE_TEXT_BYTES, parseInstant, putDate, putDateTime } from '../values/date-text';
import { Kind, kindOf, Storage, storageOf } from '../values/kinds';
import { Value, VALUE_BYTES } from '../values/value';
import { asFloat } from './float';
import { asInteger } from './integers';
import { refuse } from './reading';

export const DATE_FLAW = 'is not a date that exists, in the years 0 to 9999';
export const DATE_TIME_FLAW = 'is not a time that exists, in the years 0 to 9999';

const MILLISECONDS_IN_DAY = 86_400_000.0;
/** SQLite counts Julian days in whole milliseconds too, so its functions give the very same floats. */
const JULIAN_MILLISECONDS_TO_1970: i64 = 210_866_760_000_000;

const number = changetype<Value>(memory.data(VALUE_BYTES, 8));

/** 0 for the forms that are not a count since 1970. */
function unitOf(storage: Storage): i64 {
  return storage == Storage.Seconds
    ? SECOND
    : storage == Storage.Milliseconds
      ? MILLISECOND
      : <i64>(storage == Storage.Microseconds);
}

/** What is finer than the stored form's unit is dropped. */
export function storeInstant(instant: i64, type: i32, out: Value, room: usize): bool {
  const storage = storageOf(type);
  const unit = unitOf(storage);
  if (unit != 0) return out.setInteger(Kind.Int64, truncate(instant, unit) / unit);
  if (storage == Storage.Julian) {
    const milliseconds = truncate(instant, MILLISECOND) / MILLISECOND + JULIAN_MILLISECONDS_TO_1970;
    return out.setFloat(<f64>milliseconds / MILLISECONDS_IN_DAY);
  }
  const length =
    kindOf(type) == Kind.Date ? putDate(room, instant) : putDateTime(room, instant, storage == Storage.Iso);
  return out.setBytes(Kind.Text, room, length);
}

export function readInstant(stored: Value, type: i32, out: Value): bool {
  let instant = storedInstant(stored, type);
  if (instant == NO_INSTANT && stored.kind == Kind.Text) {
    // A column of text affinity turns a count of seconds into digits.
    const isNumber = (asInteger(stored, Kind.Int64, number) && number.length == 0) || asFloat(stored, number);
    if (isNumber) instant = storedInstant(number, type);
  }
  return instant == NO_INSTANT ? refuse(stored) : out.setInteger(kindOf(type), instant);
}

/** Turns 'YYYY-MM-DD' from JavaScript into the value. */
export function dateFromText(value: Value): bool {
  const instant = value.length == DATE_TEXT_BYTES ? parseInstant(value.pointer, value.length) : NO_INSTANT;
  return instant == NO_INSTANT ? value.setInvalid(Kind.Date) : value.setInteger(Kind.Date, instant);
}

/** Text says what it means. A number does not, so it is read only where the type names a unit. */
export function storedInstant(stored: Value, type: i32): i64 {
  const instant =
    stored.kind == Kind.Text
      ? parseInstant(stored.pointer, stored.length)
      : countedInstant(stored, storageOf(type));
  if (!isInstant(instant) || (kindOf(type) == Kind.Date && instant % DAY != 0)) return NO_INSTANT;
  return instant;
}

function countedInstant(stored: Value, storage: Storage): i64 {
  if (stored.kind == Kind.Blob) return NO_INSTANT;
  const count = stored.kind == Kind.Float ? stored.float : <f64>stored.integer;
  if (storage == Storage.Julian) {
    if (!(abs(count) < 1e7)) return NO_INSTANT;
    return (<i64>nearest(count * MILLISECONDS_IN_DAY) - JULIAN_MILLISECONDS_TO_1970) * MILLISECOND;
  }
  const unit = unitOf(storage);
  if (unit == 0 || !(abs(count) * <f64>unit < 1e18)) return NO_INSTANT;
  if (stored.kind == Kind.Int64) return stored.integer * unit;
  return <i64>floor(count) * unit + <i64>nearest((count - floor(count)) * <f64>unit);
}
