// From chosen fields to the selects that the kernel writes as JSON.
import type { JsonMember, JsonSelect, RowChoice } from '#database';
import type { Ordering } from '#query';
import { failure, type Literal, type RelationDef, type TableDef } from '#schema';
import type { Chosen, Given } from '../schema/types.ts';
import { filterOf, pickedBy } from './search.ts';

const WHOLE_BLOB = 2 ** 31 - 1;

function amountOf(args: Given, name: 'limit' | 'offset'): number | undefined {
  const amount = (args[name] ?? undefined) as number | undefined;
  if (amount !== undefined && amount < 0) throw failure('INVALID_VALUE', `The ${name} cannot be negative.`);
  return amount;
}

function cursorOf(text: string): Literal {
  if (text.length % 2 !== 0 || text === '' || /[^\da-f]/.test(text))
    throw failure('INVALID_VALUE', 'after must be the _cursor of a row.');
  const value = new Uint8Array(text.length / 2).map((_, index) =>
    parseInt(text.slice(2 * index, 2 * index + 2), 16),
  );
  return { kind: 'blob', value };
}

function addOrder(order: Given, prefix: string, orderings: Ordering[]): void {
  for (const name in order) {
    const direction = order[name];
    if (typeof direction === 'string')
      orderings.push([prefix + name, direction === 'ASC' ? { Ascending: null } : { Descending: null }]);
    else if (direction) addOrder(direction as Given, `${prefix}${name}.`, orderings);
  }
}

function rowsOf(table: TableDef, args: Given): RowChoice {
  const orderings: Ordering[] = [];
  const rows: { -readonly [Part in keyof RowChoice]: RowChoice[Part] } = { order_by: orderings };
  const limit = amountOf(args, 'limit');
  const offset = amountOf(args, 'offset');
  if (args.search) rows.filter = filterOf(table, args.search as Given);
  if (args.order) addOrder(args.order as Given, '', orderings);
  if (limit !== undefined) rows.limit = { kind: 'uint32', value: limit };
  if (offset !== undefined) rows.offset = { kind: 'uint32', value: offset };
  if (typeof args.after === 'string') rows.after = cursorOf(args.after);
  if (args.match) {
    const { words, prefix } = args.match as Given;
    rows.search = { kind: 'text', value: words as string };
    rows.search_prefix = prefix === true;
  }
  return rows;
}

export const memberOf = (chosen: Chosen): JsonMember => chosen.field.member?.(chosen) as JsonMember;

export const selectOf = (table: TableDef, { args, children }: Chosen): JsonSelect => ({
  members: children.map(memberOf),
  rows: rowsOf(table, args),
});

export const relationMember = ({ name, target }: RelationDef, chosen: Chosen): JsonMember => ({
  key: chosen.key,
  relation: name,
  select: selectOf(target, chosen),
});

export const countMember = ({ name, target }: RelationDef, { key, args }: Chosen): JsonMember => ({
  key,
  computation: { relation: name, aggregate: { CountRows: null }, ...pickedBy(target, args) },
});

export const blobMember = ({ key, field, args }: Chosen): JsonMember => ({
  key,
  column: field.name,
  bytes: { start: amountOf(args, 'offset') ?? 0, length: amountOf(args, 'limit') ?? WHOLE_BLOB },
});
