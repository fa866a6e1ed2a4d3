import type { Target } from '#engine';
import type { Ordering, Paging } from '#query';
import { failure, type Slot } from '#schema';
import type { Builder } from '../sql/builder.ts';
import type { Field } from '../sql/source.ts';

export interface Term {
  readonly field: Field;
  readonly descending: boolean;
  /** Whether NULL sorts as the greatest value. Otherwise it is the least. */
  readonly isNullGreatest?: boolean;
}

const orders = (terms: readonly Term[], { sql }: Field): boolean =>
  terms.some(({ field }) => field.sql === sql);

export function orderTerms(orderings: readonly Ordering[], field: (name: string) => Field): Term[] {
  const terms: Term[] = [];
  for (const [name, direction] of orderings) {
    const next = field(name);
    if (orders(terms, next)) continue;
    const descending = 'Descending' in direction || 'DescendingNullsFirst' in direction;
    const movesNulls = 'AscendingNullsLast' in direction || 'DescendingNullsFirst' in direction;
    terms.push({ field: next, descending, isNullGreatest: movesNulls && next.nullable });
  }
  return terms;
}

/** Ties follow the direction of the last term, so that one index, read either way, gives the whole order. */
export function breakTies(terms: Term[], fields: readonly Field[]): void {
  const descending = terms[terms.length - 1]?.descending ?? false;
  for (const field of fields) if (!orders(terms, field)) terms.push({ field, descending });
}

/** A distinct row stands for several rows, which may differ in any column that was not chosen. */
export function checkDistinctOrder(terms: readonly Term[], chosen: readonly Field[]): void {
  const stray = terms.find(({ field }) => !chosen.some(({ sql }) => sql === field.sql))?.field;
  if (stray === undefined) return;
  const remedy = stray.alias === undefined ? `Choose ${stray.name} too.` : `${stray.name} is not one.`;
  throw failure(
    'INVALID_QUERY',
    `A distinct query can be ordered only by columns that it returns. ${remedy}`,
  );
}

function termSql({ field: { sql }, descending, isNullGreatest }: Term): string {
  if (isNullGreatest) return `${sql} ${descending ? 'DESC NULLS FIRST' : 'NULLS LAST'}`;
  return descending ? `${sql} DESC` : sql;
}

export function orderBy(terms: readonly Term[]): string {
  if (terms.length === 0) return '';
  return ` ORDER BY ${terms.map(termSql).join(', ')}`;
}

/** Any uint64, as a number that SQLite takes. One that is stored as a blob is greater than every number. */
export function amount(builder: Builder, slot: Slot, name: string): string {
  const target: Target = { kind: 'uint64', name };
  if (slot[1] === 'null') throw failure('INVALID_VALUE', `The ${name} must be a whole number, and not null.`);
  return `min(${builder.value(slot, target)}, ${Number.MAX_SAFE_INTEGER})`;
}

export interface Window {
  /** Empty when all rows are wanted. */
  readonly clause: string;
  /** How many rows must be read to fill it; -1 for all. */
  readonly end: string;
}

const EVERYTHING: Window = { clause: '', end: '-1' };

export function windowOf(builder: Builder, page: Paging<Slot>): Window {
  if (!page.limit && !page.offset) return EVERYTHING;
  const limit = page.limit ? amount(builder, page.limit, 'limit') : '-1';
  const offset = page.offset ? amount(builder, page.offset, 'offset') : '0';
  // With an OFFSET, even of 0, SQLite does not merge a subquery into the query around it.
  return { clause: ` LIMIT ${limit} OFFSET ${offset}`, end: page.limit ? `${limit} + ${offset}` : '-1' };
}
