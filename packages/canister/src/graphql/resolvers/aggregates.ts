import type { JsonMember, JsonReply } from '#database';
import type { AggregateFunction, AggregateQuery, Operation } from '#query';
import type { Literal, TableDef } from '#schema';
import type { Filter } from '#schema/filters';
import { isQuoted } from '../schema/scalars.ts';
import { namedIn, type Chosen } from '../schema/types.ts';
import { memberOf } from './reads.ts';
import { pickedBy } from './search.ts';

const TAGS: Readonly<Record<string, string>> = { sum: 'Sum', avg: 'Avg', min: 'Min', max: 'Max' };
const COUNT = ['count', { CountRows: null }] as const;

type Picked = { readonly filter?: Filter<Literal> };

const aggregating = (
  table: TableDef,
  picked: Picked,
  aggregates: AggregateQuery<Literal>['aggregates'],
): Operation<Literal> => ({
  Aggregate: { table: table.name, joins: [], group_by: [], order_by: [], aggregates, ...picked },
});

export const countRows = (table: TableDef, picked: Picked, reply: JsonReply): number =>
  Number(reply.read(aggregating(table, picked, [COUNT]))[0]?.[0]);

export function count(table: TableDef, { args }: Chosen, reply: JsonReply): void {
  reply.add(`${countRows(table, pickedBy(table, args), reply)}`);
}

export function aggregate(table: TableDef, { args, children }: Chosen, reply: JsonReply): void {
  // In the order in which the members first name them, as the cells must be.
  const functions = new Map<string, AggregateFunction>();
  const valueMember = (verb: string, chosen: Chosen): JsonMember => {
    const { key, field } = chosen;
    if (field.member) return memberOf(chosen);
    const column = `${verb} of ${field.name}`;
    functions.set(column, { [TAGS[verb] as string]: field.name } as AggregateFunction);
    return { key, column, asString: isQuoted(namedIn(field.type)) };
  };
  const members = children.map((chosen): JsonMember => {
    const { key, field } = chosen;
    if (field.member) return memberOf(chosen);
    if (field.name !== 'count')
      return { key, members: chosen.children.map((inner) => valueMember(field.name, inner)) };
    functions.set(...COUNT);
    return { key, column: 'count' };
  });
  const aggregates = functions.size > 0 ? [...functions] : [COUNT];
  reply.addRows({ members, rows: { order_by: [] } }, () =>
    aggregating(table, pickedBy(table, args), aggregates),
  );
}
