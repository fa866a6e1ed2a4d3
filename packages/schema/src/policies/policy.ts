import type { ColumnName, RelationName, RoleOf, ValueOf } from '../decorators/fields.ts';
import type { Operators, Scalar } from '../filters/where.ts';

/** A filter that is kept in a constant has `string` where it says `'admin'`, so `defineSchema` checks such values. */
type Widened<Value> = Value extends string ? Value | (string & {}) : Value;

interface ManyPolicy<T> {
  readonly some?: Policy<T>;
  readonly every?: Policy<T>;
  readonly none?: Policy<T>;
}

type FieldPolicy<Field, Role = RoleOf<Field>, Value = ValueOf<Field>> = Role extends 'many'
  ? ManyPolicy<Value>
  : Role extends 'one'
    ? Policy<Value> | (Field & null)
    : Extract<Widened<Value>, Scalar> | Operators<Widened<Value>>;

/** The filter of `@Allow` or `@Protect`: a `Where` of the class, in which `caller` may stand for a principal. */
export type Policy<T> = {
  readonly [Key in ColumnName<T> | RelationName<T> | 'and' | 'or' | 'not']?: Key extends keyof T
    ? FieldPolicy<T[Key]>
    : Key extends 'not'
      ? Policy<T>
      : readonly Policy<T>[];
};
