// SQLite's own date functions round to milliseconds, and give NULL for what they cannot read.
import { PeriodUnit } from '../../src/shared/periods';
import { sqlite3_value_int } from '../sqlite';
import { fail, Failure } from '../support/errors';
import {
  civil,
  DAY,
  FIRST_INSTANT,
  LAST_INSTANT,
  MINUTE,
  toCivil,
  toInstant,
  truncate,
} from '../values/calendar';
import { DATE_TEXT_BYTES, putDate } from '../values/date-text';
import { fromStored } from '../values/from-stored';
import { Kind, kindOf, UNTYPED } from '../values/kinds';
import { Value, VALUE_BYTES } from '../values/value';
import { argument, misuse, nameSubject, raise, readArgument, readType, setResult } from './context';

const MINUTES_IN_DAY = 1440;
/** The first day of the year 0 was a Saturday. */
const DAYS_SINCE_FIRST_MONDAY = 5;

const value = changetype<Value>(memory.data(VALUE_BYTES, 8));
const room = memory.data(DATE_TEXT_BYTES);

/** cistern_period(type, value, unit, minutes ahead of UTC): the first day of the value's period, as 'YYYY-MM-DD'. */
export function periodFunction(context: usize, _count: i32, args: usize): void {
  if (findPeriod(args)) setResult(context, value);
  else raise(context);
}

function findPeriod(args: usize): bool {
  const type = readType(args, 0);
  if (type == UNTYPED) return false;
  if (kindOf(type) != Kind.Date && kindOf(type) != Kind.DateTime) return misuse('Only dates have periods.');
  const offset = sqlite3_value_int(load<usize>(args, 12));
  if (offset <= -MINUTES_IN_DAY || offset >= MINUTES_IN_DAY)
    return fail(Failure.InvalidValue, 'An offset from UTC must be less than a day.');
  if (!readArgument(args, 1)) return false;
  if (!fromStored(argument, type, value)) return nameSubject('A column that is grouped by period ');
  if (value.kind == Kind.Null) return true;
  // The last moment of the year 9999 often stands for "never", and an offset must not make it an error.
  const local = min(max(value.integer + offset * MINUTE, FIRST_INSTANT), LAST_INSTANT);
  const start = startOf(sqlite3_value_int(load<usize>(args, 8)), truncate(local, DAY));
  return value.setBytes(Kind.Text, room, putDate(room, start));
}

function startOf(unit: PeriodUnit, day: i64): i64 {
  if (unit == PeriodUnit.Day) return day;
  if (unit == PeriodUnit.Week) {
    const sinceMonday = ((day - FIRST_INSTANT) / DAY + DAYS_SINCE_FIRST_MONDAY) % 7;
    return max(day - sinceMonday * DAY, FIRST_INSTANT);
  }
  toCivil(day);
  civil.day = 1;
  if (unit == PeriodUnit.Year) civil.month = 1;
  return toInstant(0);
}
