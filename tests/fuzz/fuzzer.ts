import { inspect } from 'node:util';
import { CisternError } from '#schema';
import { Random } from '../simulation/random.ts';

/**
 * Makes a fuzzer. `setUp(random)` gives `next()`, which makes an input, and `judge(input)`, which throws at a fault and
 * otherwise names how the case ended. The fuzzer throws at the first fault, or gives the count of each ending.
 */
export const fuzzer =
  (setUp) =>
  async ({ seed, cases }) => {
    const { next, judge } = await setUp(new Random(seed));
    const endings = {};
    for (let index = 0; index < cases; index++) {
      const input = next();
      try {
        const judged = judge(input);
        const ending = typeof judged === 'string' ? judged : await judged;
        endings[ending] = (endings[ending] ?? 0) + 1;
      } catch (cause) {
        const shown = inspect(input, { breakLength: Infinity, maxArrayLength: 400, depth: 4 });
        throw new Error(`Seed ${seed}, case ${index}, ${shown}: ${cause.stack}`, { cause });
      }
    }
    return endings;
  };

export const REFUSED = Symbol('refused');

/** Passes on any error but a CisternError with one of these codes. With no codes, any but INTERNAL will do. */
export function refusal(error, ...codes) {
  const isExpected = codes.length > 0 ? codes.includes(error.code) : error.code !== 'INTERNAL';
  if (error instanceof CisternError && isExpected) return REFUSED;
  throw error;
}

export function orRefused(work, ...codes) {
  try {
    return work();
  } catch (error) {
    return refusal(error, ...codes);
  }
}

/** For a reference, which may refuse in any way. */
export function orAnyRefusal(work) {
  try {
    return work();
  } catch {
    return REFUSED;
  }
}

export const endingOf = (result) => (result === REFUSED ? 'refused' : 'accepted');
