// The proleptic Gregorian calendar, in UTC, for the years 0 to 9999. An instant is microseconds since 1970.

export const MILLISECOND: i64 = 1000;
export const SECOND: i64 = 1_000_000;
export const MINUTE: i64 = 60 * SECOND;
export const DAY: i64 = 1440 * MINUTE;
/** Stands for a date or a time that does not exist. */
export const NO_INSTANT = i64.MIN_VALUE;

export const FIRST_INSTANT: i64 = -719528 * DAY;
export const LAST_INSTANT: i64 = 2932897 * DAY - 1;
const DAYS_IN_400_YEARS = 146097;
/** From 1 March of the year -400. Counting from a March puts the leap day last, and nothing is negative. */
const DAYS_TO_1970 = 719468 + DAYS_IN_400_YEARS;

@unmanaged
export class Civil {
  year: u32;
  month: u32;
  day: u32;
  hour: u32;
  minute: u32;
  second: u32;
  microsecond: u32;
}

/** Holds the fields that `toInstant` joins and `toCivil` splits. */
export const civil = changetype<Civil>(memory.data(offsetof<Civil>(), 4));

/** The last instant that was joined in UTC, and its fields. A stored time is split again at once, for the reply. */
let joinedInstant = NO_INSTANT;
const joinedFields = memory.data(offsetof<Civil>(), 4);

export function isInstant(instant: i64): bool {
  return instant >= FIRST_INSTANT && instant <= LAST_INSTANT;
}

/** Rounds toward the past. The unit must divide a day. */
export function truncate(instant: i64, unit: i64): i64 {
  return instant - ((instant - FIRST_INSTANT) % unit);
}

export function toInstant(offsetMinutes: i32): i64 {
  const month = civil.month;
  if (month - 1 > 11 || (civil.day - 1 >= 28 && civil.day - 1 >= daysInMonth(civil.year, month)))
    return NO_INSTANT;
  if (civil.hour > 23 || civil.minute > 59 || civil.second > 59 || civil.microsecond > 999_999)
    return NO_INSTANT;
  if (abs(offsetMinutes) >= 1440) return NO_INSTANT;
  const year = civil.year + 400 - <u32>(month <= 2);
  const dayOfYear = (153 * (month > 2 ? month - 3 : month + 9) + 2) / 5 + civil.day - 1;
  const days = <i32>(year * 365 + year / 4 - year / 100 + year / 400 + dayOfYear) - DAYS_TO_1970;
  const minutes = <i32>(civil.hour * 60 + civil.minute) - offsetMinutes;
  const instant = days * DAY + minutes * MINUTE + civil.second * SECOND + civil.microsecond;
  if (!isInstant(instant)) return NO_INSTANT;
  if (offsetMinutes == 0) {
    joinedInstant = instant;
    copyFields(joinedFields, changetype<usize>(civil));
  }
  return instant;
}

function copyFields(to: usize, from: usize): void {
  const last = offsetof<Civil>() - 16;
  v128.store(to, v128.load(from));
  v128.store(to + last, v128.load(from + last));
}

export function toCivil(instant: i64): void {
  if (instant == joinedInstant) return copyFields(changetype<usize>(civil), joinedFields);
  const elapsed = instant + DAYS_TO_1970 * DAY;
  const days = <u32>(elapsed / DAY);
  const seconds = <u32>((elapsed % DAY) / SECOND);
  const dayOfEra = days % DAYS_IN_400_YEARS;
  const yearOfEra = (dayOfEra - dayOfEra / 1460 + dayOfEra / 36524 - dayOfEra / 146096) / 365;
  const dayOfYear = dayOfEra - (365 * yearOfEra + yearOfEra / 4 - yearOfEra / 100);
  const fromMarch = (5 * dayOfYear + 2) / 153;
  civil.year = (days / DAYS_IN_400_YEARS - 1) * 400 + yearOfEra + <u32>(fromMarch >= 10);
  civil.month = fromMarch < 10 ? fromMarch + 3 : fromMarch - 9;
  civil.day = dayOfYear - (153 * fromMarch + 2) / 5 + 1;
  civil.hour = seconds / 3600;
  civil.minute = (seconds / 60) % 60;
  civil.second = seconds % 60;
  civil.microsecond = <u32>(elapsed % SECOND);
}

function daysInMonth(year: u32, month: u32): u32 {
  if (month != 2) return 30 + ((month + (month >> 3)) & 1);
  return 28 + <u32>(year % 4 == 0 && (year % 100 != 0 || year % 400 == 0));
}
