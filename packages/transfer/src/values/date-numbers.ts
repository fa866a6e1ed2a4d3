// Dates that are written as a number: time since 1970, or a spreadsheet's count of days.

const MICROSECONDS = { seconds: 10n ** 6n, milliseconds: 1000n, microseconds: 1n };
const DAY_MS = 86_400_000;

export const DATE_NUMBERS = ['seconds', 'milliseconds', 'microseconds', 'nanoseconds', 'excel'] as const;
export type DateNumbers = (typeof DATE_NUMBERS)[number];

/** Milliseconds since 1970. Throws in words that follow the value. */
export function spreadsheetTime(days: number, countsFrom1904 = false): number {
  // Excel counts a 29 February 1900, which there never was, as its day 60.
  if (!countsFrom1904 && Math.floor(days) === 60) throw new Error('is a date that does not exist');
  if (!countsFrom1904 && Math.floor(days) === 0) throw new Error('is a time with no date');
  const start = countsFrom1904 ? Date.UTC(1904, 0, 1) : Date.UTC(1899, 11, days > 0 && days < 60 ? 31 : 30);
  return start + Math.round(days * DAY_MS);
}

/** Microseconds since 1970, from a number in plain digits. What is finer is dropped. */
export function microsecondsOf(plain: string, unit: DateNumbers): bigint {
  if (unit === 'excel') return BigInt(spreadsheetTime(Math.max(-1e9, Math.min(1e9, Number(plain))))) * 1000n;
  const [whole = '', fraction = ''] = plain.split('.');
  if (unit === 'nanoseconds') return BigInt(whole) / 1000n;
  return (BigInt(whole + fraction) * MICROSECONDS[unit]) / 10n ** BigInt(fraction.length);
}
