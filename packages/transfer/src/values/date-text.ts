// Takes a written date apart. What its numbers mean is decided in dates.ts.
import { isWeekday, monthNamed } from './calendar-names.ts';
import { withAsciiDigits } from './digits.ts';

export const DATE_ORDERS = ['dmy', 'mdy', 'ymd'] as const;
export type DateOrder = (typeof DATE_ORDERS)[number];

export interface WrittenDay {
  /** Two digits, or four. */
  readonly year: string;
  readonly month: number;
  readonly day: number;
}

export interface WrittenDate {
  /** What the day is in each order that the text could be in. */
  readonly days: Partial<Record<DateOrder, WrittenDay>>;
  /** Hours, minutes, seconds, fraction, a or p, and the offset's sign, hours and minutes. */
  readonly time: readonly (string | undefined)[];
}

const TIME =
  /(?:t|,? (?:at )?)(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)? ?(?:([ap])\.? ?m\.?)? ?(?:z|utc|gmt)?(?: ?([+-])(\d\d?):?(\d\d)?)?(?: utc)?$/;

/** Other ways to write a date, each turned into one that the patterns below know. */
const RESPELLINGS: readonly (readonly [RegExp, string])[] = [
  // JavaScript's "GMT+0100 (Central European Time)", and Java's "+01:00[Europe/Paris]".
  [/([+-]\d\d:?\d\d|z) ?[([][^()[\]]+[)\]]$/, '$1'],
  // C's "Jan 1 10:00:00 2026", with or without an offset before the year.
  [/ (\d\d:\d\d:\d\d(?: (?:utc|gmt|[+-]\d{4}))?) (\d{4})$/, ' $2 $1'],
  [/^(\d{8}t\d\d)(\d\d)(\d\d)/, '$1:$2:$3'],
  // Chinese, Japanese and Korean.
  [/^(\d{4}) ?[年년] ?(\d\d?) ?[月월] ?(\d\d?) ?[日일]? ?/, '$1-$2-$3 '],
  [/(\d\d?)[時时시] ?(\d\d?)[分분] ?(?:(\d\d?)[秒초])?$/, '$1:0$2:0$3'],
  [/:0(\d\d)(?=:|$)/g, ':$1'],
  [/:0$/, ''],
  [/(午前|午後|上午|下午|오전|오후) ?0?0:/, '$1 12:'],
  [/ ?(?:午前|上午|오전) ?([\d:]+)$| ([\d:]+) ?ص$/, ' $1$2 am'],
  [/ ?(?:午後|下午|오후) ?([\d:]+)$| ([\d:]+) ?م$/, ' $1$2 pm'],
  // Words that only join the parts, as in "1 de mayo de 2026 a las 14:30".
  [/،/, ','],
  [/ (?:de|del|of|um|à|às|a las|alle|om|kl\.?|klo)(?= )| uhr$|(?<=\d{4}) ?[гр]\.?(?=,| |$)/g, ''],
  [/(\d{4}\.?,? \d\d?)[.h](\d\d)$/, '$1:$2'],
  [/(\d{4}\.?,? \d\d?)\.(\d\d)\.(\d\d)$/, '$1:$2:$3'],
];

const YEAR = String.raw`(?<year>\d{4})`;
const DAY = String.raw`(?<day>\d\d?)(?:st|nd|rd|th|er|º)?`;
const NAME = String.raw`(?<name>[\p{L}\p{M}]{3,})`;
const GAP = '[-/., ]{1,2}';
const MARK = '[-/.] ?';
const whole = (pattern: string): RegExp => new RegExp(`^${pattern}\\.?$`, 'u');

const CERTAIN = [
  String.raw`${YEAR}${MARK}(?<month>\d\d?)${MARK}${DAY}`,
  String.raw`${YEAR}(?<month>\d\d)(?<day>\d\d)`,
  `${DAY}${GAP}${NAME}${GAP}${YEAR}`,
  String.raw`(?<day>\d\d)${NAME}${YEAR}`,
  `${NAME}${GAP}${DAY}${GAP}(?<year>\\d{4}|\\d\\d)`,
  `${YEAR}${GAP}${NAME}${GAP}${DAY}`,
].map(whole);
const NUMBERS = whole(String.raw`(\d\d?)${MARK}(\d\d?)${MARK}(\d{4}|\d\d?)`);
const AROUND_NAME = whole(String.raw`(\d\d?)${GAP}${NAME}${GAP}(\d\d)`);

const inAnyOrder = (day: WrittenDay): WrittenDate['days'] => ({ dmy: day, mdy: day, ymd: day });

function daysOf(text: string): WrittenDate['days'] | undefined {
  for (const pattern of CERTAIN) {
    const { year, name, day, month: digits } = pattern.exec(text)?.groups ?? {};
    if (year === undefined) continue;
    const month = name === undefined ? Number(digits) : monthNamed(name);
    return month === undefined ? undefined : inAnyOrder({ year, month, day: Number(day) });
  }
  const [, first, middle = '', last = ''] = NUMBERS.exec(text) ?? AROUND_NAME.exec(text) ?? [];
  const isNamed = !/^\d/.test(middle);
  const month = first === undefined ? undefined : isNamed ? monthNamed(middle) : Number(middle);
  if (first === undefined || month === undefined) return undefined;
  const dmy = { year: last, month, day: Number(first) };
  const mdy = isNamed ? dmy : { year: last, month: Number(first), day: month };
  return {
    ...(last.length > 1 && { dmy, mdy }),
    ...(first.length === 2 && last.length < 4 && { ymd: { year: first, month, day: Number(last) } }),
  };
}

function partsOf(text: string): WrittenDate | undefined {
  const time = TIME.exec(text);
  const days = daysOf(text.slice(0, time?.index));
  return days && { days, time: time?.slice(1) ?? [] };
}

/** Undefined if the text has the form of no date. */
export function writtenDate(given: string): WrittenDate | undefined {
  const text = withAsciiDigits(given).toLowerCase().replace(/\s+/g, ' ');
  const plain = partsOf(text);
  if (plain) return plain;
  const respelled = RESPELLINGS.reduce((each, [from, to]) => each.replace(from, to), text).trim();
  const [, word, rest = ''] = /^([\p{L}\p{M}-]+)\.?,? (?:den )?(.*)/u.exec(respelled) ?? [];
  return partsOf(respelled) ?? (word !== undefined && isWeekday(word) ? partsOf(rest) : undefined);
}
