import type { ColumnName, RelationName, RoleOf, ValueOf } from '../decorators/fields.ts';
import type { BaseValues } from '../model/values.ts';
import type { Reference } from '../values/reference.ts';
import type { Search } from './search.ts';
import type { Skip } from './skip.ts';

export type Json = string | number | boolean | null | readonly Json[] | { readonly [key: string]: Json };

/** The values that a filter takes with no operator. Any other object is read as operators, so it needs `eq`. */
export type Scalar = string | number | bigint | boolean | null | Date | Uint8Array | BaseValues['principal'];

/** `Absent` is what may stand for no condition: `Skip` in a query, and nothing in a policy. */
export interface Comparisons<Value, Absent> {
  readonly eq?: Value | Absent;
  /** It matches NULL rows too, as `!==` would. */
  readonly ne?: Value | Absent;
  readonly gt?: NonNullable<Value> | Absent;
  readonly gte?: NonNullable<Value> | Absent;
  readonly lt?: NonNullable<Value> | Absent;
  readonly lte?: NonNullable<Value> | Absent;
  readonly in?: readonly Value[] | Absent;
  readonly notIn?: readonly Value[] | Absent;
  readonly isNull?: boolean | Absent;
}

export interface PartMatches<Value, Part, Absent> extends Comparisons<Value, Absent> {
  readonly contains?: Part | Absent;
  readonly startsWith?: Part | Absent;
  readonly endsWith?: Part | Absent;
}

export interface TextMatches<Value, Absent> extends PartMatches<Value, string, Absent> {
  /** A pattern in which `%` is any text, `_` is any character, and `\` escapes. */
  readonly like?: string | Absent;
}

interface MindingCase {
  readonly ignoreCase?: false;
}

interface IgnoringCase extends Partial<Readonly<Record<'gt' | 'gte' | 'lt' | 'lte', never>>> {
  /** Takes capital and small letters for the same, in any script. Accents still count, and no index serves it. */
  readonly ignoreCase?: boolean;
}

export interface JsonMatches<Value, Absent> extends Comparisons<Value, Absent> {
  /** The document holds at least this. */
  readonly contains?: Json | Absent;
  /** Something is at this path. */
  readonly hasKey?: string | Absent;
  readonly path?: never;
}

export interface JsonPathMatches<Absent> extends Comparisons<Json, Absent> {
  /** Compares the part of the document at a path such as `a.b[0].c`. */
  readonly path: string;
}

export type Operators<Value, Absent = never> = [Value] extends [string | null]
  ? TextMatches<Value, Absent> & (MindingCase | IgnoringCase)
  : [Value] extends [Uint8Array | null]
    ? PartMatches<Value, Uint8Array, Absent>
    : [Value] extends [Scalar]
      ? Comparisons<Value, Absent>
      : JsonMatches<Value, Absent> | JsonPathMatches<Absent>;

export interface ManyFilter<T> {
  readonly some?: Where<T> | Skip;
  readonly every?: Where<T> | Skip;
  readonly none?: Where<T> | Skip;
}

type FieldFilter<Field, Role = RoleOf<Field>, Value = ValueOf<Field>> = Role extends 'many'
  ? ManyFilter<Value>
  : Role extends 'one'
    ? Where<Value> | (Field & null)
    : Extract<Value, Scalar> | Operators<Value, Skip> | Reference<Value | null>;

/**
 * A filter of the rows of the table whose class is `T`. All of its conditions must hold.
 *
 * @example
 * const authors: Where<User> = { name: { startsWith: 'A' }, posts: { some: { published: true } } };
 */
export type Where<T> = {
  readonly [Key in ColumnName<T> | RelationName<T> | 'and' | 'or' | 'not' | 'search']?:
    | Skip
    | (Key extends keyof T
        ? FieldFilter<T[Key]>
        : Key extends 'not'
          ? Where<T>
          : Key extends 'search'
            ? Search
            : readonly (Where<T> | Skip)[]);
};
