import { typeCode } from '#engine';
import type { AggregateQuery } from '#query';
import { failure, isNumberKind, KINDS, type Slot, type ValueType } from '#schema';
import { conditionsOf } from '../filters/filter.ts';
import { checkLimit } from '../limits.ts';
import { onlyStatement, type Compiled, type Planning } from '../planning.ts';
import { Builder } from '../sql/builder.ts';
import { listOf, type Field } from '../sql/source.ts';
import { quoted, tagOf } from '../sql/text.ts';
import { JoinedTables } from './joined-tables.ts';
import { breakTies, orderBy, orderTerms, windowOf } from './ordering.ts';
import { splitGroups } from './periods.ts';

function resultType(tag: 'Sum' | 'Avg', { kind, storage }: ValueType): ValueType {
  if (kind === 'decimal') return { kind, storage };
  if (kind === 'float' || tag === 'Avg') return { kind: 'float' };
  return { kind: KINDS[kind].sum ?? kind };
}

export function aggregateField(
  tables: Pick<JoinedTables, 'field' | 'hasMasks'>,
  name: string,
  aggregate: AggregateQuery<Slot>['aggregates'][number][1],
): Field {
  const count = (counted: string): Field => ({
    name,
    sql: `count(${counted})`,
    type: { kind: 'int64', name },
    nullable: false,
  });
  if ('CountRows' in aggregate) return count('*');
  if ('Period' in aggregate)
    throw failure('INVALID_QUERY', `The period ${quoted(name)} must be named in group_by.`);
  const tag = tagOf(aggregate);
  const { sql, type } = tables.field((aggregate as Readonly<Record<typeof tag, string>>)[tag]);
  if (tag === 'Count') return count(sql);
  if (tag === 'CountDistinct') return count(`DISTINCT ${sql}`);
  if (tag === 'Min' || tag === 'Max')
    return { name, sql: `${tag.toLowerCase()}(${sql})`, type, nullable: true };
  if (!isNumberKind(type.kind)) {
    const message = `${tag} needs numbers, and ${type.name} holds values of type ${type.kind}.`;
    throw failure('INVALID_QUERY', message, { table: type.table, column: type.name });
  }
  // Rounding depends on the order of the terms, which could be that of a masked column's index.
  const order = type.kind === 'float' && tables.hasMasks ? ` ORDER BY ${sql}` : '';
  const call = `cistern_${tag.toLowerCase()}(${typeCode(type)}, ${sql}${order})`;
  return { name, sql: call, type: { ...resultType(tag, type), name }, nullable: true };
}

export function compileAggregate(planning: Planning, query: AggregateQuery<Slot>): Compiled {
  checkLimit('resultColumns', query.group_by.length + query.aggregates.length);
  const builder = new Builder(planning);
  const tables = new JoinedTables(builder, query);
  const [groups, aggregates] = splitGroups(builder, tables, query);
  const outputs = [
    ...groups,
    ...aggregates.map(([name, aggregate]) => aggregateField(tables, name, aggregate)),
  ];
  const byName = new Map(outputs.map((field) => [field.name, field]));
  if (outputs.length === 0 || byName.size < outputs.length) {
    throw failure(
      'INVALID_QUERY',
      'An aggregate query needs groups or aggregates, each under a name of its own.',
    );
  }

  const field = (name: string): Field => {
    const known = byName.get(name);
    if (known) return known;
    const { sql } = tables.field(name);
    const group = groups.find((grouped) => grouped.sql === sql);
    if (group) return group;
    throw failure(
      'INVALID_QUERY',
      `${quoted(name)} is neither grouped by nor an aggregate, so a group has no one value of it.`,
    );
  };
  const related = (): never => {
    throw failure(
      'INVALID_QUERY',
      'A group has no relations. Put the relation filter in `filter`, not in `having`.',
    );
  };

  const rows = tables.matching();
  const groupBy = groups.length > 0 ? ` GROUP BY ${listOf(groups)}` : '';
  const scope = tables.scope();
  // SQLite moves a condition with no aggregate in it to the WHERE clause, where it could meet a hidden row.
  const visible = scope.visible && 'count(*) >= 0';
  const having = conditionsOf(query.having, { ...scope, visible, field, related, search: undefined }).map(
    (sql) => ` HAVING ${sql}`,
  );
  const terms = orderTerms(query.order_by, field);
  breakTies(terms, groups);
  const { clause } = windowOf(builder, query);
  builder.revisitsPages = query.joins.length > 0;
  const sql = `SELECT ${listOf(outputs)} ${rows}${groupBy}${having.join('')}${orderBy(terms)}${clause}`;
  return onlyStatement(builder.build(sql, outputs));
}
