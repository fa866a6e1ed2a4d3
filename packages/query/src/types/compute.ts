import type { ColumnName, ManyName, RelationName, ValueOf } from '#schema';
import type { Where } from '#schema/filters';
import type { Computes, NumberName } from './aggregate.ts';

/** What each aggregate may be of. */
interface Paths<Relation extends string, Related> {
  readonly count: Relation | `${Relation}.${ColumnName<Related>}`;
  readonly countDistinct: `${Relation}.${ColumnName<Related>}`;
  readonly sum: `${Relation}.${NumberName<Related>}`;
  readonly avg: `${Relation}.${NumberName<Related>}`;
  readonly min: `${Relation}.${ColumnName<Related>}`;
  readonly max: `${Relation}.${ColumnName<Related>}`;
}

/** Ruling the others out also lets the compiler tell which relation a `where` belongs to. */
type ExactlyOne<Choices> = {
  [Name in keyof Choices]: Pick<Choices, Name> & Partial<Record<Exclude<keyof Choices, Name>, never>>;
}[keyof Choices];

type RelationAggregate<Relation extends string, Related> = ExactlyOne<Paths<Relation, Related>> & {
  readonly where?: Where<Related>;
};

type Computation<T> = {
  [Relation in ManyName<T>]: RelationAggregate<Relation, ValueOf<T[Relation]>>;
}[ManyName<T>];

export type Computations<T> = Readonly<Record<string, Computation<T>>> & {
  readonly [Name in ColumnName<T> | RelationName<T>]?: 'a column or a relation has this name';
};

/** The names that an order may use. Options in a variable of the wide type tell of none. */
export type ComputedName<Given> = string extends keyof Given ? never : keyof Given & string;

type PathOf<Wanted> = Wanted[Exclude<keyof Wanted, 'where'>];

type ComputedValue<T, Wanted> = Wanted extends unknown
  ? PathOf<Wanted> extends `${infer Relation}.${infer Column}`
    ? Computes<ValueOf<T[Relation & keyof T]>, Record<Exclude<keyof Wanted, 'where'>, Column>>
    : number
  : never;

export type ComputedValues<T, Given> = { -readonly [Name in keyof Given]: ComputedValue<T, Given[Name]> };
