import { PeriodUnit, typeCode } from '#engine';
import type { AggregateQuery, Period } from '#query';
import { failure, type Slot } from '#schema';
import type { Builder } from '../sql/builder.ts';
import type { Field } from '../sql/source.ts';
import { tagOf } from '../sql/text.ts';
import type { JoinedTables } from './joined-tables.ts';

function periodField(builder: Builder, dated: Field, name: string, period: Period<Slot>): Field {
  const { type } = dated;
  const { unit, utc_offset_minutes: minutes } = period;
  const refuse = (problem: string): never => {
    const message = `${type.name} holds values of type ${type.kind}, which ${problem}.`;
    throw failure('INVALID_QUERY', message, { table: type.table, column: type.name });
  };
  if (type.kind !== 'date' && type.kind !== 'dateTime') refuse('have no day, week, month or year');
  if (type.kind === 'date' && minutes) refuse('take no offset from UTC');
  const offset = minutes ? builder.value(minutes, { kind: 'int16', name: 'utc_offset_minutes' }) : '0';
  return {
    name,
    sql: `cistern_period(${typeCode(type)}, ${dated.sql}, ${PeriodUnit[tagOf(unit)]}, ${offset})`,
    type: { kind: 'date', name },
    nullable: dated.nullable,
    isFallible: true,
  };
}

/** What a query groups by, and the aggregates that are left once its periods are taken out. */
export function splitGroups(
  builder: Builder,
  tables: JoinedTables,
  query: AggregateQuery<Slot>,
): [groups: Field[], aggregates: AggregateQuery<Slot>['aggregates']] {
  const aggregates = [...query.aggregates];
  const groups = query.group_by.map((name) => {
    const at = aggregates.findIndex(([alias, wanted]) => alias === name && 'Period' in wanted);
    if (at < 0) return tables.field(name);
    const [[, { Period: period }]] = aggregates.splice(at, 1) as [[string, { Period: Period<Slot> }]];
    return periodField(builder, tables.field(period.column), name, period);
  });
  return [groups, aggregates];
}
