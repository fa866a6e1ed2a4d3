export type DateOrder = 'dmy' | 'mdy';

export type WireDate = Record<'year' | 'month' | 'day', number>;
export type WireDateTime = WireDate &
  Record<'hour' | 'minute' | 'second' | 'microsecond' | 'timezone_offset_minutes', number>;

const MONTHS = 'january february march april may june july august september october november december'.split(
  ' ',
);
const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? /;
const TIME =
  /(?:t|,? (?:at )?)(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)? ?(?:([ap])\.?m\.?)? ?(?:z|utc|gmt)?(?: ?([+-])(\d\d?):?(\d\d)?)?(?: utc)?$/;

const YEAR = String.raw`(?<year>\d{4})`;
const DAY = String.raw`(?<day>\d\d?)(?:st|nd|rd|th)?`;
const NAME = '(?<name>[a-z]{3,})';
const GAP = '[-/., ]{1,2}';
const DAYS = [
  String.raw`${YEAR}[-/.年](?<month>\d\d?)[-/.月]${DAY}日?`,
  String.raw`${YEAR}(?<month>\d\d)(?<day>\d\d)`,
  String.raw`(?<first>\d\d?)[-/.] ?(?<second>\d\d?)[-/.] ?${YEAR}`,
  `${DAY}${GAP}${NAME}${GAP}${YEAR}`,
  `${NAME}${GAP}${DAY}${GAP}${YEAR}`,
  `${YEAR}${GAP}${NAME}${GAP}${DAY}`,
].map((pattern) => new RegExp(`^${pattern}$`));

function dayOf(text: string, order: DateOrder | undefined): WireDate {
  const parts = DAYS.map((pattern) => pattern.exec(text)?.groups).find(Boolean);
  if (!parts) {
    const reason = /^\d\d?\W+\w+\W+\d\d$/.test(text) ? 'does not say its century' : 'is not a date';
    throw new Error(`${reason}. Write it as 2026-01-31, or 2026-01-31 14:30:00`);
  }
  const { name } = parts;
  const year = Number(parts.year);
  if (name !== undefined) {
    return { year, month: MONTHS.findIndex((month) => month.startsWith(name)) + 1, day: Number(parts.day) };
  }
  if (parts.first === undefined) return { year, month: Number(parts.month), day: Number(parts.day) };
  const [first, second] = [Number(parts.first), Number(parts.second)];
  if (order === undefined && first !== second && first <= 12 && second <= 12) {
    throw new Error(
      'could have its day or its month first. Say which with --date-order dmy or --date-order mdy',
    );
  }
  const isDayFirst = order === undefined ? first > 12 : order === 'dmy';
  return { year, month: isDayFirst ? second : first, day: isDayFirst ? first : second };
}

/** In UTC, which a time with no offset is taken to be in. Throws in words that follow the value. */
export function readDateTime(given: string, order: DateOrder | undefined): WireDateTime {
  const text = given.toLowerCase().replace(/\s+/g, ' ').replace(WEEKDAY, '');
  const time = TIME.exec(text);
  const { year, month, day } = dayOf(text.slice(0, time?.index), order);
  const instant = new Date(0);
  instant.setUTCFullYear(year, month - 1, day);
  if (instant.getUTCMonth() !== month - 1 || instant.getUTCDate() !== day)
    throw new Error('is a date that does not exist');

  const [, hours = 0, minutes = 0, seconds = 0, fraction = '', half, sign, zoneHours = 0, zoneMinutes = 0] =
    time ?? [];
  const isClock = (half ? +hours >= 1 && +hours <= 12 : +hours <= 23) && +minutes <= 59 && +seconds <= 59;
  if (!isClock || +zoneHours > 23 || +zoneMinutes > 59) throw new Error('is a time that does not exist');
  const hour = half ? (+hours % 12) + (half === 'p' ? 12 : 0) : +hours;
  const offset = (+zoneHours * 60 + +zoneMinutes) * (sign === '-' ? -1 : 1);
  instant.setUTCHours(hour, +minutes - offset, +seconds);
  if (instant.getUTCFullYear() < 0 || instant.getUTCFullYear() > 9999)
    throw new Error('lies outside the years 0 to 9999');
  return {
    year: instant.getUTCFullYear(),
    month: instant.getUTCMonth() + 1,
    day: instant.getUTCDate(),
    hour: instant.getUTCHours(),
    minute: instant.getUTCMinutes(),
    second: instant.getUTCSeconds(),
    microsecond: Number(fraction.slice(0, 6).padEnd(6, '0')),
    timezone_offset_minutes: 0,
  };
}

export function readDate(text: string, order: DateOrder | undefined): WireDate {
  const { year, month, day, ...time } = readDateTime(text, order);
  if (Object.values(time).some(Boolean)) throw new Error('has a time of day, and the column holds dates');
  return { year, month, day };
}

const digits = (value: number, width = 2): string => String(value).padStart(width, '0');

export const dateText = ({ year, month, day }: WireDate): string =>
  `${digits(year, 4)}-${digits(month)}-${digits(day)}`;

export function dateTimeText(value: WireDateTime): string {
  const fraction = `.${digits(value.microsecond, 6)}`.replace(/(?:\.000)?000$/, '');
  return `${dateText(value)}T${digits(value.hour)}:${digits(value.minute)}:${digits(value.second)}${fraction}Z`;
}
