import { invalidQuery, isPlainObject, listOf, optionsOf, type Given, type Literal } from '#schema';
import { findField, findFields, refOf, type Field, type Scope } from '#schema/filters';
import { checkAlias } from './alias.ts';
import type { AggregateQuery, Period } from './model.ts';

const UNITS: Readonly<Record<string, Period<Literal>['unit']>> = {
  day: { Day: null },
  week: { Week: null },
  month: { Month: null },
  year: { Year: null },
};
const MINUTES_IN_DAY = 1440;

/** A column to group by, or a period of one. */
export interface Group extends Field {
  readonly period?: Period<Literal>;
}

function offsetLiteral(table: string, { name, kind }: Field, minutes: unknown): Literal {
  if (kind === 'date')
    invalidQuery(table, `${name} has no time of day, so it takes no utcOffsetMinutes.`, name);
  if (!Number.isInteger(minutes) || Math.abs(minutes as number) >= MINUTES_IN_DAY)
    invalidQuery(table, 'utcOffsetMinutes must be a whole number from -1439 to 1439, such as 60 for UTC+1.');
  return { kind: 'int16', value: minutes as number };
}

function periodGroup(scope: Scope, given: Given): Group {
  const { name: table } = scope;
  const units = Object.keys(UNITS);
  const options = optionsOf(table, 'A period in groupBy', given, [...units, 'as', 'utcOffsetMinutes']);
  const [unit, extra] = units.filter((name) => options[name] !== undefined);
  if (unit === undefined || extra !== undefined)
    invalidQuery(table, `A period in groupBy needs exactly one of ${units.join(', ')}.`);
  const field = findField(scope, options[unit]);
  if (field.kind !== 'date' && field.kind !== 'dateTime')
    invalidQuery(
      table,
      `${unit} needs a column of dates or times, and ${field.name} is not one.`,
      field.name,
    );
  const { as: alias = unit, utcOffsetMinutes: minutes } = options;
  const period = {
    column: refOf(field),
    unit: UNITS[unit] as Period<Literal>['unit'],
    ...(minutes !== undefined && { utc_offset_minutes: offsetLiteral(table, field, minutes) }),
  };
  return { name: checkAlias(table, alias), kind: 'date', nullable: field.nullable, period };
}

export function buildGroups(scope: Scope, given: unknown): Group[] {
  const items = listOf(scope.name, 'groupBy', given);
  if (!items.some(isPlainObject)) return findFields(scope, 'groupBy', items);
  const groups = [...new Set(items)].map((item) =>
    isPlainObject(item) ? periodGroup(scope, item) : findField(scope, item),
  );
  const twice = groups.find(({ name }, at) => groups.findIndex((other) => other.name === name) < at);
  if (twice)
    invalidQuery(
      scope.name,
      `groupBy has the name ${twice.name} twice. Give the period another with { as }.`,
    );
  return groups;
}

export const periodsOf = (groups: readonly Group[]): AggregateQuery<Literal>['aggregates'] =>
  groups.flatMap(({ name, period }) => (period ? [[name, { Period: period }] as const] : []));
