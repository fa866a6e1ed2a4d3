import type { KindDef } from './kind.ts';

/** The native method spares a regular expression's cost for each character. Older browsers lack it. */
const isWellFormed =
  (String.prototype as { isWellFormed?: (this: string) => boolean }).isWellFormed ??
  function (this: string): boolean {
    return !/\p{Cs}/u.test(this);
  };

export const text: KindDef<string> = {
  expected: 'a string',
  accept: (value) => (typeof value === 'string' && isWellFormed.call(value) ? value : undefined),
  options: ['search', 'ignoreCase'],
};
