// The fragment holds the screen and the listing, so the browser's Back button and its bookmarks work.
import { useMemo, useSyncExternalStore } from 'react';
import type { Condition, Listing } from '../src/remote/listings.ts';

export interface Route {
  readonly screen: string;
  readonly listing: Listing;
}

function subscribe(onChange: () => void): () => void {
  addEventListener('hashchange', onChange);
  return () => removeEventListener('hashchange', onChange);
}

function parseRoute(fragment: string): Route {
  const [, screen = '', query] = /^#\/([^?]*)\??(.*)$/.exec(fragment) ?? [];
  const params = new URLSearchParams(query);
  const conditions = params.getAll('where').map((text) => {
    const [, column = '', operator, value = ''] = /^([^:]*):(\w+):(.*)$/s.exec(text) ?? [];
    return { column, operator: operator as Condition['operator'], value };
  });
  const order = params
    .getAll('order')
    .map((text) => ({ column: text.replace(/^-/, ''), descending: text.startsWith('-') }));
  const listing = { table: params.get('table') ?? '', search: params.get('search') ?? '', conditions, order };
  return { screen: screen || 'tables', listing };
}

export function useRoute(): Route {
  const fragment = useSyncExternalStore(subscribe, () => location.hash);
  return useMemo(() => parseRoute(fragment), [fragment]);
}

export function listingLink({
  table,
  search,
  conditions = [],
  order = [],
}: Partial<Listing> & { table: string }): string {
  const params = new URLSearchParams([
    ['table', table],
    ...(search ? [['search', search]] : []),
    ...conditions.map(({ column, operator, value }) => ['where', `${column}:${operator}:${value}`]),
    ...order.map(({ column, descending }) => ['order', (descending ? '-' : '') + column]),
  ]);
  return `#/tables?${params.toString()}`;
}

export function showListing(listing: Listing): void {
  location.hash = listingLink(listing);
}

/** A link to the rows whose `columns` have these values. There is none if a value is missing. */
export function rowsLink(
  table: string,
  columns: readonly string[],
  values: readonly (string | null | undefined)[],
): string | undefined {
  if (values.some((value) => typeof value !== 'string')) return undefined;
  const conditions = columns.map((column, index): Condition => ({
    column,
    operator: 'Eq',
    value: values[index] ?? '',
  }));
  return listingLink({ table, conditions });
}
