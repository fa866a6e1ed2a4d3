import { counted } from '../counted.ts';
import type { ValueType } from '../model/values.ts';
import type { KindDef, TypeOptions } from './kind.ts';

/** The most digits of each stored form. A double always holds 15 exactly. */
export const DECIMAL_DIGITS = { numeric: 15, blob: 38 } as const;

const isWithin = (value: number, min: number, max: number): boolean =>
  Number.isInteger(value) && value >= min && value <= max;

function buildType(options: TypeOptions, fail: (mistake: string) => never): ValueType {
  const { numeric, blob } = DECIMAL_DIGITS;
  const { precision = numeric, scale } = options;
  const { storage = precision > numeric ? 'blob' : 'numeric' } = options;
  if (!isWithin(precision, 1, blob)) fail(`precision must be from 1 to ${blob}.`);
  if (scale !== undefined && !isWithin(scale, 0, precision)) {
    fail(`scale must be from 0 to the precision, ${precision}.`);
  }
  if (storage === 'numeric' && precision > numeric) {
    fail(`numeric storage is exact up to ${numeric} digits. Use blob storage for more.`);
  }
  return { kind: 'decimal', storage, precision, scale };
}

/** What is wrong with a decimal that has too many digits for its type. */
export function digitsProblem({ precision = Infinity, scale }: ValueType, value: string): string | undefined {
  const [, whole = '', fraction = ''] = /^-?0*(\d*)\.?(\d*[1-9])?/.exec(value) ?? [];
  if (scale !== undefined && fraction.length > scale) {
    return `must have at most ${counted(scale, 'digit')} after the point`;
  }
  if (whole.length + (scale ?? fraction.length) <= precision) return undefined;
  const most =
    scale === undefined
      ? counted(precision, 'digit')
      : `${counted(precision - scale, 'digit')} before the point`;
  return `must have at most ${most}`;
}

export const decimal: KindDef<string> = {
  expected: "a decimal in a string, such as '65.43'",
  accept: (value) => (typeof value === 'string' && /^-?\d+(?:\.\d+)?$/.test(value) ? value : undefined),
  options: ['precision', 'scale', 'storage'],
  storages: ['numeric', 'blob'],
  buildType,
  sum: 'decimal',
};
