import type { Target } from '#engine';
import type { BaseValue, NativeRule, ScalarLiteral, Slot } from '#schema';

/** Turns a filter's values into SQL. A request's are bound as parameters, and a policy's are written out. */
export interface Operands {
  value(slot: Slot, target?: Target, rules?: readonly NativeRule[]): string;
  /** A list, as the JSON text of a document's array. */
  jsonList(slot: Slot): string;
  constant(literal: ScalarLiteral): string;
  /** A value that JavaScript works out from a slot's. */
  derived(slot: Slot, target: Target | undefined, derive: (value: BaseValue) => ScalarLiteral): string;
}
