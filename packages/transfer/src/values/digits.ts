const DIGIT = /\p{Nd}/u;
const OTHER_DIGITS = /(?![0-9])\p{Nd}/gu;
/** Invisible marks that keep numbers in order within right-to-left text. */
const DIRECTION_MARKS = /[\u061c\u200e\u200f\u202a-\u202e\u2066-\u2069]/g;
const FULL_WIDTH_SIGNS = /[\uff04-\uff0f\uff1a]/g;

/** Unicode keeps each script's digits in a row, from 0 to 9. */
function valueOf(digit: string): string {
  const code = digit.codePointAt(0) ?? 0;
  let first = code;
  while (DIGIT.test(String.fromCodePoint(first - 1))) first--;
  return String((code - first) % 10);
}

/** The same number or date, with the digits and signs of ASCII in place of those of any other script. */
export function withAsciiDigits(text: string): string {
  if (/^[ -~]*$/.test(text)) return text;
  return text
    .replace(DIRECTION_MARKS, '')
    .replace(OTHER_DIGITS, valueOf)
    .replace(FULL_WIDTH_SIGNS, (sign) => sign.normalize('NFKC'))
    .trim();
}
