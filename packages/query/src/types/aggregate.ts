import type { ColumnName, Flat, ValueOf } from '#schema';
import type { OrderBy, Search, Where } from '#schema/filters';
import type { NamesHolding, Picked } from './columns.ts';
import type { Periods } from './periods.ts';

/** The columns that can be summed. Strings are among them, because a decimal's value is a string. */
export type NumberName<T> = NamesHolding<T, ColumnName<T>, number | bigint | string>;

export type Aggregate<T> =
  | { readonly count: ColumnName<T> | '*' }
  | { readonly countDistinct: ColumnName<T> }
  | { readonly sum: NumberName<T> }
  | { readonly avg: NumberName<T> }
  | { readonly min: ColumnName<T> }
  | { readonly max: ColumnName<T> };

export type Aggregates<T> = Readonly<Record<string, Aggregate<T>>>;

type At<T, Name> = NonNullable<ValueOf<T[Name & keyof T]>>;
type Sum<Value> = Value extends number ? number : Value extends bigint ? bigint : string;

export type Computes<T, Wanted> = Wanted extends { count: unknown } | { countDistinct: unknown }
  ? number
  : Wanted extends { sum: infer Name }
    ? Sum<At<T, Name>> | null
    : Wanted extends { avg: infer Name }
      ? (At<T, Name> extends string ? string : number) | null
      : At<T, Wanted[keyof Wanted]> | null;

export type Aggregated<T, Compute, Group = never> = Flat<
  Picked<T, Extract<Group, string>> &
    Periods<T, Group> & { -readonly [Alias in keyof Compute]: Computes<T, Compute[Alias]> }
>;

export interface AggregateOptions<T, Compute, Group> {
  readonly where?: Where<T>;
  /** Words that a row must have. In a join, it is the first table's row. */
  readonly search?: Search;
  /** The aggregates by name, such as `{ posts: { count: '*' }, newest: { max: 'created_at' } }`. */
  readonly compute: Compute;
  /** Columns, and periods of them such as `{ month: 'created_at' }`. */
  readonly groupBy?: readonly Group[];
  readonly having?: NoInfer<ForGroups<Group, Where<Aggregated<T, Compute, Group>>>>;
  readonly orderBy?: NoInfer<ForGroups<Group, OrderBy<Aggregated<T, Compute, Group>>>>;
  readonly limit?: NoInfer<ForGroups<Group, number>>;
  readonly offset?: NoInfer<ForGroups<Group, number>>;
}

type ForGroups<Group, Option> = [Group] extends [never] ? 'this option needs groupBy' : Option;

/** A row for each group, or without `groupBy` the one row. */
export type AggregateResult<T, Compute, Group> = [Group] extends [never]
  ? Aggregated<T, Compute>
  : Aggregated<T, Compute, Group>[];
