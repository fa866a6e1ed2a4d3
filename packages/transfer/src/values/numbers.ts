export type DecimalMark = 'point' | 'comma';

export interface NumberStyle {
  /** What the user has said. */
  readonly decimal?: DecimalMark | undefined;
  /** The file's format all but settles it: 1.234 in JSON, or between commas, has a fraction. */
  readonly pointIsUsual: boolean;
}

/** Spaces and apostrophes can only group digits. */
const SPACES = /[ \u00a0\u202f\u2009'\u2019]/g;
const FULL_WIDTH = /[\uff0b-\uff19]/g;
const LARGEST_EXPONENT = 400;

/** In threes, or as in India. */
const grouped = (mark: string): string =>
  String.raw`[1-9]\d{0,2}(?:${mark}\d{3})+|[1-9]\d?(?:${mark}\d\d)+${mark}\d{3}`;
const spelling = (mark: string, group: string): RegExp =>
  new RegExp(
    String.raw`^([+-]?)(\d*|${grouped(group)}|${grouped(' ')})(?:${mark}(\d*))?(?:e([+-]?\d+))?$`,
    'i',
  );
const SPELLINGS = { point: spelling('\\.', ','), comma: spelling(',', '\\.') };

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

/** Reads a number exactly, as plain digits. Throws, in words that follow the value, where it would have to guess. */
export function readNumber(given: string, { decimal, pointIsUsual }: NumberStyle): string {
  const text = given
    .replace(FULL_WIDTH, (sign) => sign.normalize('NFKC'))
    .replace(SPACES, ' ')
    .replace(/^\u2212/, '-');
  const [point, comma] = (['point', 'comma'] as const).map((mark) =>
    (decimal ?? mark) === mark ? reading(text, mark) : undefined,
  );
  if (point === undefined || comma === undefined || point === comma) {
    const only = point ?? comma;
    if (only !== undefined) return only;
    const hint = /[%\p{Sc}()]/u.test(text) ? '. Write it with digits and a minus sign alone' : '';
    throw new Error(`is not a number${decimal ? ` with a decimal ${decimal}` : ''}${hint}`);
  }
  if (pointIsUsual && text.includes('.')) return point;
  throw new Error(`could be ${point} or ${comma}. Say which with --decimal point or --decimal comma`);
}

export function readInteger(text: string, style: NumberStyle): bigint {
  if (/^-?\d+$/.test(text)) return BigInt(text);
  // In a column of whole numbers, 1.000 is as likely a thousand as it is one.
  const plain = readNumber(text, { ...style, pointIsUsual: false });
  if (plain.includes('.')) throw new Error('is not a whole number');
  if (/e/i.test(text) && plain.replace('-', '').length > text.replace(/e.*|\D/gi, '').length) {
    throw new Error('may have been rounded by a spreadsheet. Write all its digits');
  }
  return BigInt(plain);
}
