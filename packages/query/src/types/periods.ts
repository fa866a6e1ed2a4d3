import type { ColumnName, ValueOf } from '#schema';
import type { NamesHolding } from './columns.ts';

type Unit = 'day' | 'week' | 'month' | 'year';

type OneUnit<Name> = {
  [Chosen in Unit]: Readonly<Record<Chosen, Name> & Partial<Record<Exclude<Unit, Chosen>, never>>>;
}[Unit];

interface PeriodOptions<Offset> {
  /** Its name in the result, if not that of its unit. */
  readonly as?: string;
  /** How far the local clock is ahead of UTC: 60 for UTC+1, and -300 for UTC-5. */
  readonly utcOffsetMinutes?: Offset;
}

/** Groups by the day, week, month or year of a column, as in `{ month: 'created_at' }`. A date's value is a string. */
export type PeriodGroup<T> =
  | (OneUnit<NamesHolding<T, ColumnName<T>, Date>> & PeriodOptions<number>)
  | (OneUnit<NamesHolding<T, ColumnName<T>, string>> & PeriodOptions<never>);

type UnitOf<Group> = { [Key in Unit]: Group extends Record<Key, string> ? Key : never }[Unit];

type NameOf<Group> = Group extends { as: infer Name extends string } ? Name : UnitOf<Group>;

/** The first day of each period among the groups, as 'YYYY-MM-DD'. */
export type Periods<T, Groups> = {
  [Group in Extract<Groups, object> as NameOf<Group>]:
    string | (ValueOf<T[Group[UnitOf<Group> & keyof Group] & keyof T]> & null);
};
