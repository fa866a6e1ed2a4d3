import type { Literal } from '../model/values.ts';
import { isPlainObject } from '../options.ts';
import type { Filter } from './model.ts';

// The mark is a registered symbol, since an application may hold several copies of the library.
const SKIP_MARK = /* @__PURE__ */ Symbol.for('cistern.skip');

/** The type of `skip`. */
export interface Skip {
  readonly [SKIP_MARK]: true;
}

/** Not being a plain object, it is refused wherever a value or options are expected. */
class NoCondition implements Skip {
  get [SKIP_MARK](): true {
    return true;
  }
}

/**
 * Stands for no condition in a filter. A part of the filter that holds nothing else is left out with it.
 *
 * @example
 * await db.posts.select({ where: { status: status ?? skip, views: { gte: least ?? skip } } });
 */
export const skip: Skip = /* @__PURE__ */ new NoCondition();

export const isSkip = (value: unknown): boolean =>
  typeof value === 'object' && value !== null && SKIP_MARK in value;

/** What a filter becomes if all that it held was skipped. It is told from `{}` by its identity. */
export const SKIPPED: Filter<Literal> = { AllOf: [] };

/** Whether `skip` is anywhere in a filter as it was written. */
export function holdsSkip(given: unknown): boolean {
  return Array.isArray(given) || isPlainObject(given) ? Object.values(given).some(holdsSkip) : isSkip(given);
}
