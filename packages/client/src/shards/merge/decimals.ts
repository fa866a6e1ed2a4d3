// Exact decimals, as whole numbers of the least unit that a column can hold.
import { DECIMAL_DIGITS } from '#schema';

const SCALE = DECIMAL_DIGITS.blob;
const ONE = 10n ** BigInt(SCALE);

const magnitude = (units: bigint): bigint => (units < 0n ? -units : units);
const wholeDigits = (whole: bigint): number => (whole === 0n ? 0 : String(whole).length);

export function toUnits(decimal: string): bigint {
  const [whole = '', fraction = ''] = decimal.split('.');
  return BigInt(whole + fraction.slice(0, SCALE).padEnd(SCALE, '0'));
}

export function fromUnits(units: bigint): string {
  const digits = String(magnitude(units)).padStart(SCALE + 1, '0');
  const fraction = digits.slice(-SCALE).replace(/0+$/, '');
  return (units < 0n ? '-' : '') + digits.slice(0, -SCALE) + (fraction && `.${fraction}`);
}

/** The digits that a decimal takes in a column, where the 0 of 0.5 is not one. */
export const digitsOf = (decimal: string): number => decimal.replace(/^-?0?|\./g, '').length;

/** Rounds half to even, so that the quotient has at most `digits` digits. The kernel's `setQuotient` does the same. */
export function divide(units: bigint, divisor: bigint, digits: number): bigint {
  const dividend = magnitude(units);
  const lastPlace = 10n ** BigInt(SCALE - digits + wholeDigits(dividend / divisor / ONE));
  const step = divisor * lastPlace;
  const [steps, rest] = [dividend / step, dividend % step];
  const isUp = rest * 2n > step || (rest * 2n === step && steps % 2n === 1n);
  return (isUp ? steps + 1n : steps) * (units < 0n ? -lastPlace : lastPlace);
}
