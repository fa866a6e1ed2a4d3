import { CisternError } from '#schema';
import type { Details, FunctionDeclaration, Reasons } from './declarations.ts';

/** A function has said no, for one of the reasons in its `refusals`. Its `code` is `REFUSED`. */
export class Refusal<Reason extends string = string, Given = unknown> extends CisternError {
  override readonly name = 'Refusal';
  readonly reason: Reason;
  readonly details: Given;
  /** @internal The function whose `refusals` give the details their type. */
  declare readonly declaration: FunctionDeclaration;

  /** @internal */
  constructor(declaration: FunctionDeclaration, reason: Reason, message: string, details: Given) {
    super('REFUSED', message, { rule: reason });
    this.reason = reason;
    this.details = details;
    // Not enumerable, or logging the error would print every schema.
    Object.defineProperty(this, 'declaration', { value: declaration });
  }
}

/**
 * Tells whether an error is that function's refusal for that reason, and gives its `details` their type.
 *
 * @example
 * if (isRefusal(error, functions.claim, 'TOO_SOON')) console.log(error.details.next);
 */
export function isRefusal<Declared extends FunctionDeclaration, const Reason extends Reasons<Declared>>(
  error: unknown,
  declaration: Declared,
  reason: Reason,
): error is Refusal<Reason, Details<Declared, Reason>> {
  return error instanceof Refusal && error.declaration === declaration && error.reason === reason;
}
