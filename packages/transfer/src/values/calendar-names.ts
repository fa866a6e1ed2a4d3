// The names of months and weekdays, from the locale data that Node carries.

const LANGUAGES =
  'ar bg ca cs da de de-AT el es et fi fr he hi hr hu id it lt lv ms nb nl pl pt ro ru sk sl sr sr-Latn sv tr uk';
const ENGLISH = 'january february march april may june july august september october november december'.split(
  ' ',
);

/** Lower case, without accents or a closing full stop. */
const folded = (name: string): string =>
  name
    .toLowerCase()
    .normalize('NFD')
    .replace(/\p{M}|\.$/gu, '');

function namesOf(part: 'month' | 'weekday', dates: Date[], forms: Intl.DateTimeFormatOptions[]): string[][] {
  const formats = LANGUAGES.split(' ').flatMap((language) =>
    forms.map((form) => new Intl.DateTimeFormat(language, { ...form, calendar: 'gregory', timeZone: 'UTC' })),
  );
  return dates.map((date) =>
    formats.flatMap((format) =>
      format.formatToParts(date).flatMap(({ type, value }) => (type === part ? folded(value) : [])),
    ),
  );
}

let months: string[][] | undefined;
let weekdays: Set<string> | undefined;
const found = new Map<string, number | undefined>();

/** From 1. Undefined if no language has the name, or if two mean different months by it, as with "listopad". */
export function monthNamed(name: string): number | undefined {
  const english = ENGLISH.findIndex((month) => month.startsWith(name));
  if (english >= 0) return english + 1;
  if (!found.has(name)) found.set(name, foreignMonth(folded(name)));
  return found.get(name);
}

function foreignMonth(name: string): number | undefined {
  // Beside a day, many languages give the month another ending.
  months ??= namesOf(
    'month',
    ENGLISH.map((_, month) => new Date(Date.UTC(2026, month))),
    [{ month: 'long' }, { month: 'short' }, { month: 'long', day: 'numeric' }, { dateStyle: 'medium' }],
  );
  // Excel's German has its own short form of März.
  if (name === 'mrz') return 3;
  const matches = months.flatMap((names, index) =>
    names.some((each) => each.startsWith(name)) ? index + 1 : [],
  );
  return matches.length === 1 ? matches[0] : undefined;
}

export function isWeekday(name: string): boolean {
  if (/^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*$/.test(name)) return true;
  weekdays ??= new Set(
    namesOf(
      'weekday',
      [1, 2, 3, 4, 5, 6, 7].map((day) => new Date(Date.UTC(2026, 0, day))),
      [{ weekday: 'long' }],
    ).flat(),
  );
  return weekdays.has(folded(name));
}
