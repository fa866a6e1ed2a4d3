// Time comes from the IC, and local time is UTC.
import { now } from '../support/clock';

const DAY_SECONDS: i64 = 86400;
const ERA_DAYS: i64 = 146097;

export function emscripten_date_now(): f64 {
  return <f64>(<i64>(now() / 1_000_000));
}

export function emscripten_get_now(): f64 {
  return emscripten_date_now();
}

export function clock_time_get(_clock: i32, _precision: i64, timeOut: usize): i32 {
  store<u64>(timeOut, now());
  return 0;
}

export function _tzset_js(
  offsetOut: usize,
  daylightOut: usize,
  standardName: usize,
  summerName: usize,
): void {
  const utc: u32 = 0x435455;
  store<i32>(offsetOut, 0);
  store<i32>(daylightOut, 0);
  store<u32>(standardName, utc);
  store<u32>(summerName, utc);
}

/** Fills the fields of a `struct tm` that SQLite reads. It asks only about the years 1970 to 2037. */
export function _localtime_js(time: i64, fields: usize): i32 {
  if (time < 0) return 1;
  const seconds = <i32>(time % DAY_SECONDS);
  // Counted from 1 March of the year 0, so that a leap day ends its year.
  const days = time / DAY_SECONDS + 719468;
  const dayOfEra = <i32>(days % ERA_DAYS);
  const yearOfEra = (dayOfEra - dayOfEra / 1460 + dayOfEra / 36524 - dayOfEra / 146096) / 365;
  const dayOfYear = dayOfEra - (365 * yearOfEra + yearOfEra / 4 - yearOfEra / 100);
  const monthFromMarch = (5 * dayOfYear + 2) / 153;
  const month = (monthFromMarch + 2) % 12;
  memory.fill(fields, 0, 40);
  store<i32>(fields, seconds % 60);
  store<i32>(fields, (seconds / 60) % 60, 4);
  store<i32>(fields, seconds / 3600, 8);
  store<i32>(fields, dayOfYear - (153 * monthFromMarch + 2) / 5 + 1, 12);
  store<i32>(fields, month, 16);
  store<i32>(fields, <i32>(days / ERA_DAYS) * 400 + yearOfEra + i32(month < 2) - 1900, 20);
  return 0;
}
