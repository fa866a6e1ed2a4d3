// Time comes from the IC, and local time is UTC.
import { now } from '../support/clock';
import { civil, SECOND, toCivil } from '../values/calendar';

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
  toCivil(time * SECOND);
  memory.fill(fields, 0, 40);
  store<i32>(fields, civil.second);
  store<i32>(fields, civil.minute, 4);
  store<i32>(fields, civil.hour, 8);
  store<i32>(fields, civil.day, 12);
  store<i32>(fields, civil.month - 1, 16);
  store<i32>(fields, civil.year - 1900, 20);
  return 0;
}
