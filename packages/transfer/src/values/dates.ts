import { microsecondsOf, type DateNumbers } from './date-numbers.ts';
import { DATE_ORDERS, writtenDate, type DateOrder, type WrittenDate, type WrittenDay } from './date-text.ts';
import { NULL_ADVICE, possibleMarks, readNumber, type NumberStyle } from './numbers.ts';

export type WireDate = Record<'year' | 'month' | 'day', number>;
export type WireDateTime = WireDate &
  Record<'hour' | 'minute' | 'second' | 'microsecond' | 'timezone_offset_minutes', number>;

export interface DateStyle extends NumberStyle {
  /** The order that the user has named, or those that the column's values leave open. */
  readonly dateOrders: readonly DateOrder[];
  /** The first of the hundred years that two digits stand for. */
  readonly firstYear?: number | undefined;
  /** What a date that is a number counts. */
  readonly dateNumbers?: DateNumbers | undefined;
}

const ISO_ADVICE = 'Write it as 2026-01-31, or 2026-01-31 14:30:00';

/** Only the ranges count: if the calendar did too, a mistyped 31/02/26 would prove that the year comes first. */
const isInRange = (day: WrittenDay | undefined): day is WrittenDay =>
  day !== undefined && day.month >= 1 && day.month <= 12 && day.day >= 1 && day.day <= 31;

/** The orders in which the text is a date: only dmy for 25/03/2026, and all for 2026-03-25. */
export function possibleOrders(text: string): readonly DateOrder[] {
  if (/^\d{4}/.test(text)) return DATE_ORDERS;
  const days = writtenDate(text)?.days;
  return DATE_ORDERS.filter((order) => isInRange(days?.[order]));
}

function chosenDay({ days }: WrittenDate, orders: readonly DateOrder[]): WrittenDay {
  const possible = orders.filter((order) => isInRange(days[order]));
  const [day, ...others] = possible.map((order) => days[order] as WrittenDay);
  // MySQL writes 0000-00-00 for no date.
  if (days.ymd?.month === 0 && days.ymd.day === 0)
    throw new Error(`is a date that does not exist. ${NULL_ADVICE}`);
  if (day === undefined)
    throw new Error(
      `is a date that does not exist${orders.length === 1 ? ` in the order ${orders.join()}` : ''}`,
    );
  if (others.every((other) => other.year === day.year && other.month === day.month && other.day === day.day))
    return day;
  const doubt = possible.includes('ymd')
    ? 'does not say its century, so its year could be first or last'
    : 'could have its day or its month first';
  throw new Error(
    `${doubt}. Say which with ${possible.map((order) => `--date-order ${order}`).join(' or ')}`,
  );
}

/** Unless told, it goes only as far as Excel (1930 to 2029) and POSIX (1969 to 2068) agree. */
function fullYear(digits: string, firstYear: number | undefined): number {
  const year = Number(digits);
  if (digits.length > 2) return year;
  if (firstYear !== undefined) return firstYear + ((year - (firstYear % 100) + 100) % 100);
  if (year < 30 || year > 68) return year + (year < 30 ? 2000 : 1900);
  throw new Error(
    `could be in 19${digits} or 20${digits}. Name the earliest year in the file, as in --first-year 1930`,
  );
}

/** Thai dates count from 543 BC, and Persian and Hijri dates from AD 622, in the same forms as ours. */
function isOfAnotherEra(text: string, year: number): boolean {
  if (/^\d{4}-\d\d-\d\d/.test(text)) return false;
  // A month's name in Latin letters is one of ours, as in 25 October 1415.
  const mayBeHijri = /^\d+[-/. ]+\d|[\u0600-\u06ff]/.test(text);
  return (year >= 2450 && year < 2650) || (year >= 1300 && year < 1500 && mayBeHijri);
}

function wireDateTime(instant: Date, microsecond: number): WireDateTime {
  const year = instant.getUTCFullYear();
  if (!(year >= 0 && year <= 9999)) throw new Error('lies outside the years 0 to 9999');
  return {
    year,
    month: instant.getUTCMonth() + 1,
    day: instant.getUTCDate(),
    hour: instant.getUTCHours(),
    minute: instant.getUTCMinutes(),
    second: instant.getUTCSeconds(),
    microsecond,
    timezone_offset_minutes: 0,
  };
}

/** From microseconds since 1970. */
export function dateTimeAt(microseconds: bigint): WireDateTime {
  const fraction = ((microseconds % 1_000_000n) + 1_000_000n) % 1_000_000n;
  return wireDateTime(new Date(Number((microseconds - fraction) / 1000n)), Number(fraction));
}

/** In UTC, which a time with no offset is taken to be in. Throws in words that follow the value. */
export function readDateTime(text: string, style: DateStyle): WireDateTime {
  if (style.dateNumbers !== undefined && possibleMarks(text).length > 0)
    return dateTimeAt(microsecondsOf(readNumber(text, style), style.dateNumbers));
  const written = writtenDate(text);
  if (!written) {
    const advice =
      possibleMarks(text).length > 0
        ? 'Say what the number counts with --date-numbers: seconds or milliseconds since 1970, or excel'
        : ISO_ADVICE;
    throw new Error(`is not a date. ${advice}`);
  }
  const { year: digits, month, day } = chosenDay(written, style.dateOrders);
  const year = fullYear(digits, style.firstYear);
  if (isOfAnotherEra(text, year)) throw new Error(`may count its years by another calendar. ${ISO_ADVICE}`);
  const instant = new Date(0);
  instant.setUTCFullYear(year, month - 1, day);
  if (instant.getUTCDate() !== day) throw new Error('is a date that does not exist');

  const [hours = 0, minutes = 0, seconds = 0, fraction = '', half, sign, zoneHours = 0, zoneMinutes = 0] =
    written.time;
  const isClock = (half ? +hours >= 1 && +hours <= 12 : +hours <= 23) && +minutes <= 59 && +seconds <= 59;
  if (!isClock || +zoneHours > 23 || +zoneMinutes > 59) throw new Error('is a time that does not exist');
  const hour = half ? (+hours % 12) + (half === 'p' ? 12 : 0) : +hours;
  const offset = (+zoneHours * 60 + +zoneMinutes) * (sign === '-' ? -1 : 1);
  instant.setUTCHours(hour, +minutes - offset, +seconds);
  return wireDateTime(instant, Number(fraction.slice(0, 6).padEnd(6, '0')));
}

export function readDate(text: string, style: DateStyle): WireDate {
  const { year, month, day, ...time } = readDateTime(text, style);
  if (Object.values(time).some(Boolean))
    throw new Error(
      'has a time of day, and the column holds dates. Remove the time, or make the field a dateTime',
    );
  return { year, month, day };
}

const digits = (value: number, width = 2): string => String(value).padStart(width, '0');

export const dateText = ({ year, month, day }: WireDate): string =>
  `${digits(year, 4)}-${digits(month)}-${digits(day)}`;

export function dateTimeText(value: WireDateTime): string {
  const fraction = `.${digits(value.microsecond, 6)}`.replace(/(?:\.000)?000$/, '');
  return `${dateText(value)}T${digits(value.hour)}:${digits(value.minute)}:${digits(value.second)}${fraction}Z`;
}
