import { splitCurrency } from './currencies.ts';
import { withAsciiDigits } from './digits.ts';

export const DECIMAL_MARKS = ['point', 'comma'] as const;
export type DecimalMark = (typeof DECIMAL_MARKS)[number];

export interface NumberStyle {
  /** What the user has said, or the column's other values show. */
  readonly decimal?: DecimalMark | undefined;
  /** The file's format all but settles it: 1.234 in JSON, or between commas, has a fraction. */
  readonly pointIsUsual: boolean;
}

/** Spaces, apostrophes and the Arabic thousands sign can only group digits. */
const SPACES = /[ \u00a0\u202f\u2009'\u2019\u066c]/g;
const ARABIC_DECIMAL_MARK = '\u066b';
const LARGEST_EXPONENT = 400;

export const NULL_ADVICE = 'If it stands for no value, name it with --null';

/** In threes, or as in India. */
const grouped = (mark: string): string =>
  String.raw`[1-9]\d{0,2}(?:${mark}\d{3})+|[1-9]\d?(?:${mark}\d\d)+${mark}\d{3}`;
const spelling = (mark: string, group: string): RegExp =>
  new RegExp(
    String.raw`^([+-]?)(\d*|${grouped(group)}|${grouped(' ')})(?:[${mark}${ARABIC_DECIMAL_MARK}](\d*))?(?:e([+-]?\d+))?$`,
    'i',
  );
const SPELLINGS = { point: spelling('\\.', ','), comma: spelling(',', '\\.') };

const plainSigns = (text: string): string =>
  withAsciiDigits(text)
    .replace(SPACES, ' ')
    .replace(/[\u2212\u2013\u2014]/g, '-');

export const currencyOf = (text: string): string | undefined => splitCurrency(plainSigns(text)).currency;

/**
 * Without a currency, and with a minus sign first where an accountant writes (5) or 5-. The dash of a shop's 12,- or
 * 12/- is no minus sign: it says that there are no cents.
 */
const bare = (text: string): string =>
  splitCurrency(plainSigns(text))
    // 500.- is also written where the point groups digits, so it must not settle the column's mark.
    .amount.replace(/^([^.,]*\d)\.--?$/, '$1')
    .replace(/(?<=\d[.,])--?$/, '00')
    .replace(/(?<=\d)\/-$/, '')
    .replace(/^\((.*)\)$|^(.*)-$/, '-$1$2');

/** In Japan a dash closes an amount, as in ¥1,000-. In Europe one stands for no francs or euros, as in Fr. -.50. */
function hasDoubtfulDash(given: string): boolean {
  if (/^[¥￥].*[-–—]$|[–—][.,]\d/.test(given)) return true;
  return /-[.,]\d/.test(given) && /[€\p{L}]/u.test(currencyOf(given) ?? '');
}

/** The number in plain digits, with no needless zero. */
function reading(text: string, mark: DecimalMark): string | undefined {
  const [, sign, groups = '', fraction = '', exponent = '0'] = SPELLINGS[mark].exec(text) ?? [];
  const whole = groups.replace(/\D/g, '');
  if (whole + fraction === '' || Math.abs(Number(exponent)) > LARGEST_EXPONENT) return undefined;
  const point = whole.length + Number(exponent);
  const digits = '0'.repeat(Math.max(0, -point)) + (whole + fraction).padEnd(point, '0');
  const before = digits.slice(0, Math.max(0, point)).replace(/^0+/, '') || '0';
  const after = digits.slice(Math.max(0, point)).replace(/0+$/, '');
  const plain = after === '' ? before : `${before}.${after}`;
  return sign === '-' && plain !== '0' ? `-${plain}` : plain;
}

/** The decimal marks with which the text is a number: only the comma for 750,00, and both for 1.200. */
export function possibleMarks(given: string): readonly DecimalMark[] {
  if (/^-?\d+$/.test(given)) return DECIMAL_MARKS;
  const text = bare(given);
  return DECIMAL_MARKS.filter((mark) => SPELLINGS[mark].test(text) && /\d/.test(text));
}

/** Reads a number exactly, as plain digits. Throws, in words that follow the value, where it would have to guess. */
export function readNumber(given: string, { decimal, pointIsUsual }: NumberStyle): string {
  if (hasDoubtfulDash(given))
    throw new Error('has a dash that may or may not be a minus sign. Write it in digits, as 0.50 or -1234.5');
  const text = bare(given);
  const [point, comma] = DECIMAL_MARKS.map((mark) =>
    (decimal ?? mark) === mark ? reading(text, mark) : undefined,
  );
  if (point === undefined || comma === undefined || point === comma) {
    const only = point ?? comma;
    if (only !== undefined) return only;
    if (text.includes('%'))
      throw new Error('is not a number. Write 12% as 12 or as 0.12, whichever is meant');
    const fitsOtherMark = decimal !== undefined && possibleMarks(given).length > 0;
    if (fitsOtherMark) throw new Error(`is not a number with a decimal ${decimal}`);
    throw new Error(`is not a number. Write it in digits, as -1234.5. ${NULL_ADVICE}`);
  }
  // A price seldom has three decimals, so €1.200 is never taken for 1.2 unasked.
  if (pointIsUsual && text.includes('.') && currencyOf(given) === undefined) return point;
  throw new Error(`could be ${point} or ${comma}. Say which with --decimal point or --decimal comma`);
}

export function readInteger(text: string, style: NumberStyle): bigint {
  if (/^-?\d+$/.test(text)) return BigInt(text);
  // In a column of whole numbers, 1.000 is as likely a thousand as it is one.
  const plain = readNumber(text, { ...style, pointIsUsual: false });
  if (plain.includes('.')) throw new Error('is not a whole number');
  if (/e/i.test(bare(text)) && plain.replace('-', '').length > bare(text).replace(/e.*|\D/gi, '').length) {
    throw new Error('may have been rounded by a spreadsheet. Write all its digits');
  }
  return BigInt(plain);
}
