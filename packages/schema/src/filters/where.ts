import type { ColumnName, RelationName, RoleOf, ValueOf } from '../decorators/fields.ts';
import type { BaseValues } from '../model/values.ts';
import type { Reference } from '../values/reference.ts';
import type { Search } from './search.ts';

export type Json = string | number | boolean | null | readonly Json[] | { readonly [key: string]: Json };

/** The values that a filter takes with no operator. Any other object is read as operators, so it needs `eq`. */
export type Scalar = string | number | bigint | boolean | null | Date | Uint8Array | BaseValues['principal'];

export interface Comparisons<Value> {
  readonly eq?: Value;
  /** It matches NULL rows too, as `!==` would. */
  readonly ne?: Value;
  readonly gt?: NonNullable<Value>;
  readonly gte?: NonNullable<Value>;
  readonly lt?: NonNullable<Value>;
  readonly lte?: NonNullable<Value>;
  readonly in?: readonly Value[];
  readonly notIn?: readonly Value[];
  readonly isNull?: boolean;
}

export interface PartMatches<Value, Part> extends Comparisons<Value> {
  readonly contains?: Part;
  readonly startsWith?: Part;
  readonly endsWith?: Part;
}

export interface TextMatches<Value> extends PartMatches<Value, string> {
  /** A pattern in which `%` is any text, `_` is any character, and `\` escapes. */
  readonly like?: string;
}

export interface JsonMatches<Value> extends Comparisons<Value> {
  /** The document holds at least this. */
  readonly contains?: Json;
  /** Something is at this path. */
  readonly hasKey?: string;
  readonly path?: never;
}

export interface JsonPathMatches extends Comparisons<Json> {
  /** Compares the part of the document at a path such as `a.b[0].c`. */
  readonly path: string;
}

export type Operators<Value> = [Value] extends [string | null]
  ? TextMatches<Value>
  : [Value] extends [Uint8Array | null]
    ? PartMatches<Value, Uint8Array>
    : [Value] extends [Scalar]
      ? Comparisons<Value>
      : JsonMatches<Value> | JsonPathMatches;

export interface ManyFilter<T> {
  readonly some?: Where<T>;
  readonly every?: Where<T>;
  readonly none?: Where<T>;
}

type FieldFilter<Field, Role = RoleOf<Field>, Value = ValueOf<Field>> = Role extends 'many'
  ? ManyFilter<Value>
  : Role extends 'one'
    ? Where<Value> | (Field & null)
    : Extract<Value, Scalar> | Operators<Value> | Reference<Value | null>;

/**
 * A filter of the rows of the table whose class is `T`. All of its conditions must hold.
 *
 * @example
 * const authors: Where<User> = { name: { startsWith: 'A' }, posts: { some: { published: true } } };
 */
export type Where<T> = {
  readonly [Key in ColumnName<T> | RelationName<T> | 'and' | 'or' | 'not' | 'search']?: Key extends keyof T
    ? FieldFilter<T[Key]>
    : Key extends 'not'
      ? Where<T>
      : Key extends 'search'
        ? Search
        : readonly Where<T>[];
};

export type Order<T> = { readonly [Name in ColumnName<T>]?: 'asc' | 'desc' };

/**
 * How to sort rows. The first column written decides, and later ones break ties.
 *
 * @example
 * const newestFirst: OrderBy<User> = [{ created_at: 'desc' }, { name: 'asc' }];
 */
export type OrderBy<T> = Order<T> | readonly Order<T>[];
