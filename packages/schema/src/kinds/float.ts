import type { KindDef } from './kind.ts';

export const float: KindDef<number> = {
  expected: 'a number other than NaN',
  accept: (value) => (typeof value === 'number' && !Number.isNaN(value) ? value : undefined),
  options: [],
  sum: 'float',
};
