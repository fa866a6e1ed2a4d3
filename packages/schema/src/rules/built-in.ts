import type { RuleDef } from '../model/definitions.ts';
import type { ValueKind } from '../model/values.ts';

export interface BuiltIn<Role, T> {
  readonly role: Role;
  /** @internal */
  readonly rules: readonly RuleDef[];
  /** @internal The kinds of column that it is for. */
  readonly kinds: readonly ValueKind[];
  /** @internal */
  readonly givesNull?: boolean;
  /** @internal What is wrong with the arguments that it was made with. */
  readonly mistake?: string | undefined;
  /** Never set: it carries the type of the values that the rule takes. */
  readonly takes?: (value: T) => void;
}

export type Sanitizer<T> = BuiltIn<'sanitizer', T>;

export type Validator<T> = BuiltIn<'validator', T>;
