import type { Sanitizer, Validator } from '../rules/built-in.ts';
import type { Verdict, ZodSchema } from '../rules/rule.ts';
import { fieldNote } from './registry.ts';

type RuleDecorator<T> = (
  target: undefined,
  context: { readonly access: { get(object: never): T | null } },
) => void;

// Decorators are applied from the last to the first, and rules run in the order in which they are written.

/**
 * Cleans a column's value before it is validated and stored. Sanitizers run in order, and never see null.
 *
 * Example: `@Sanitize(trim, lowerCase) @Column.text() email!: string;`
 */
export function Sanitize<T>(
  ...sanitizers: (Sanitizer<T> | ZodSchema<T | null> | ((value: T) => NoInfer<T> | null))[]
): RuleDecorator<T> {
  return (_, context) => {
    fieldNote(context).sanitizers.unshift(...sanitizers);
  };
}

/**
 * Refuses a value that breaks a rule or a zod schema, or for which a function returns false or throws.
 *
 * Example: `@Validate(email(), maxLength(100)) @Column.text() email!: string;`
 */
export function Validate<T>(
  ...validators: (Validator<T> | ZodSchema | ((value: T) => Verdict))[]
): RuleDecorator<T> {
  return (_, context) => {
    fieldNote(context).validators.unshift(...validators);
  };
}
