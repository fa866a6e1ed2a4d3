import { z } from 'zod';
import type { Query } from '#query';
import { failure, hasCode } from '#schema';
import type { Filter } from '#schema/filters';
import type { Column, Table } from '../session.ts';
import { columnNamed, operandOf } from './values.ts';

const Condition = z.object({
  column: z.string(),
  operator: z.enum([
    'Eq',
    'Ne',
    'Gt',
    'Ge',
    'Lt',
    'Le',
    'Contains',
    'StartsWith',
    'EndsWith',
    'IsNull',
    'NotNull',
  ]),
  value: z.string(),
});
export type Condition = z.infer<typeof Condition>;

export const Listing = z.object({
  table: z.string(),
  conditions: z.array(Condition).default([]),
  search: z.string().default(''),
  order: z.array(z.object({ column: z.string(), descending: z.boolean() })).default([]),
});
/** Which rows of a table the user is looking at, and in what order. */
export type Listing = z.infer<typeof Listing>;

export type ListingQuery = Pick<Query<unknown>, 'filter' | 'order_by' | 'search' | 'search_prefix'>;

function conditionFilter(table: Table, { column, operator, value }: Condition): Filter<unknown> {
  const isNullTest = operator === 'IsNull' || operator === 'NotNull';
  const operand = isNullTest ? column : [column, operandOf(columnNamed(table, column), value)];
  return { [operator]: operand } as Filter<unknown>;
}

function equalsIfFits(column: Column, text: string): Filter<unknown>[] {
  try {
    return [{ Eq: [column.name, operandOf(column, text)] }];
  } catch {
    return [];
  }
}

/** Without a search index: the text is a part of any text column, or the whole of a key, a UUID or a principal. */
function scanFilter(table: Table, text: string, ignoreCase: boolean): Filter<unknown> {
  return {
    AnyOf: table.columns.flatMap((column) => {
      const { name, kind } = column;
      const contains = { Contains: [name, { Text: text }] } as const;
      if (kind === 'text') return [ignoreCase ? { IgnoreCase: contains } : contains];
      const identifies = table.primaryKey.includes(name) || kind === 'uuid' || kind === 'principal';
      return identifies ? equalsIfFits(column, text) : [];
    }),
  };
}

function listingQuery(
  table: Table,
  { conditions, search, order }: Listing,
  ignoreCase: boolean,
): ListingQuery {
  const text = search.trim();
  const isIndexed = text !== '' && table.columns.some(({ searchable }) => searchable);
  const filters = conditions.map((condition) => conditionFilter(table, condition));
  if (text !== '' && !isIndexed) filters.push(scanFilter(table, text, ignoreCase));
  // A cursor needs an order, and ranks shift as rows are written.
  const byKey = isIndexed ? table.primaryKey.map((column) => ({ column, descending: false })) : [];
  return {
    filter: filters.length > 0 ? { AllOf: filters } : undefined,
    order_by: (order.length > 0 ? order : byKey).map(({ column, descending }) => [
      column,
      descending ? { Descending: null } : { Ascending: null },
    ]),
    ...(isIndexed && { search: text, search_prefix: true }),
  };
}

/** Runs `work` on the listing's query. If the canister's release cannot ignore case, it runs it again without that. */
export async function withListing<Result>(
  table: Table,
  listing: Listing,
  work: (query: ListingQuery) => Promise<Result>,
): Promise<Result & { caseCounts: boolean }> {
  try {
    return { ...(await work(listingQuery(table, listing, true))), caseCounts: false };
  } catch (error) {
    if (hasCode(error, 'INSTRUCTION_LIMIT')) {
      const advice = 'Filter or sort by a column that has an index';
      throw failure(error.code, `This view needs more work than one call may do. ${advice}.`);
    }
    if (listing.search === '' || !hasCode(error, 'MALFORMED_MESSAGE')) throw error;
    return { ...(await work(listingQuery(table, listing, false))), caseCounts: true };
  }
}
