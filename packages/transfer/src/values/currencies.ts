// What people write beside an amount. No word that changes the amount, such as "Mio" or "CR", may be among these.

const ABBREVIATIONS =
  'kr zł Kč Ft lei лв руб грн дин Fr Rp Rs RM Tk Ksh TL R S/ 円 元 원 đ ر.س د.إ ج.م ريال'.split(' ');
const WORDS = new Set([...ABBREVIATIONS, ...Intl.supportedValuesOf('currency')]);

/** A sign, with the letters of its country as in R$ and $US, or a word. */
const UNIT = String.raw`[A-Z]{0,3}\p{Sc}[A-Z]{0,2}|\p{L}+(?:\.\p{L}|/)?\.?`;
const BEFORE = new RegExp(String.raw`^([-+(]?) ?(${UNIT}) *([-+(\d.,].*)$`, 'u');
const AFTER = new RegExp(String.raw`^(.*[-\d.,)]) *(${UNIT})(\)?)$`, 'u');

/** Only a country's letters may go with a sign. Others are a multiple, as in 5K$ and T€ 2. */
const SIGN = /^(?:\p{Sc}|(?:[ACRS]|AR|AU|CA|HK|MX|NT|NZ|RD|US)\$|\$(?:CA|US)|(?:CN|JP)¥)$/u;

const isCurrency = (unit: string): boolean => SIGN.test(unit) || WORDS.has(unit);

/** The text without its currency, and the currency if it has one. */
export function splitCurrency(text: string): { amount: string; currency?: string } {
  if (/^[-\d.,]*$/.test(text)) return { amount: text };
  const word = (unit: string): string => unit.replace(/\.$/, '');
  const [, sign = '', before = '', rest = ''] = BEFORE.exec(text) ?? [];
  // Capitals take no full stop, so that of R.50 may be a decimal point.
  if (isCurrency(word(before)) && !/^[A-Z]+\.$/.test(before))
    return { amount: sign + rest, currency: word(before) };
  const [, amount = '', after = '', bracket = ''] = AFTER.exec(text) ?? [];
  if (isCurrency(word(after))) return { amount: amount + bracket, currency: word(after) };
  return { amount: text };
}
