import { failure } from '../errors.ts';
import type { BaseValues, Literal } from '../model/values.ts';

// Marks are registered symbols, since an application may hold several copies of the library.
const CALLER_MARK = Symbol.for('cistern.caller');

function misplaced(): never {
  throw failure(
    'INVALID_VALUE',
    '`caller` can only be compared with a principal column, in the filter of @Allow or @Protect. Elsewhere, give the principal itself.',
  );
}

/** It passes for a `Principal` while a filter is built, and fails if anything asks for its value. */
class CallerPlaceholder {
  readonly [CALLER_MARK] = true;
  readonly _isPrincipal = true;
  readonly toUint8Array = misplaced;
  readonly toHex = misplaced;
  readonly toText = misplaced;
  readonly toJSON = misplaced;
}

/**
 * Stands for the caller's principal in the filter of `@Allow` or `@Protect`.
 *
 * @example
 * const member = { members: { some: { user: caller } } };
 */
export const caller = /* @__PURE__ */ new CallerPlaceholder() as unknown as BaseValues['principal'];

export const isCaller = ({ kind, value }: Literal): boolean => kind === 'principal' && CALLER_MARK in value;
