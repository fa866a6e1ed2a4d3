import { z } from 'zod';
import { failure, hasCode } from '#schema';
import type { WireCell } from '#transfer';
import { read, select } from '../remote/steps.ts';
import {
  columnNames,
  keyFilter,
  PREVIEW,
  previewRow,
  textOf,
  Values,
  wholeRow,
  type Row,
} from '../remote/values.ts';
import { Listing, withListing, type ListingQuery } from '../remote/listings.ts';
import type { Session, Table } from '../session.ts';
import { defineCall } from './define.ts';

const PAGE_ROWS = 100;
/** Counting reads every row that it counts, so beyond this it waits to be asked for. */
const QUICK_COUNT = 10_000;

async function readPage(
  session: Session,
  table: Table,
  query: ListingQuery & { after: Uint8Array | undefined },
  limit: number,
): Promise<{ rows: Row[]; next: string | null }> {
  const sliced = table.columns
    .filter(({ name, kind }) => kind === 'blob' && !table.primaryKey.includes(name))
    .map(({ name }) => name);
  const slices = sliced.map((column) => ({ column, start: 0n, length: BigInt(PREVIEW.bytes + 1) }));
  const operation = select(table.name, columnNames(table), {
    ...query,
    slices,
    limit: BigInt(limit),
    with_cursor: true,
  });
  try {
    const { rows } = await read(session.messenger, operation);
    const cursor = rows[limit - 1]?.at(-1)?.Blob as Uint8Array | undefined;
    return {
      rows: rows.map((cells) => previewRow(table, cells, sliced)),
      next: cursor ? Buffer.from(cursor).toString('base64') : null,
    };
  } catch (error) {
    if (!hasCode(error, 'REPLY_TOO_LARGE') || limit === 1) throw error;
    return readPage(session, table, query, Math.ceil(limit / 4));
  }
}

/** One page of a listing. It goes on from a cursor, so a late page costs what the first does. */
export const browse = defineCall(
  Listing.extend({ after: z.string().nullish() }),
  async (listing, session) => {
    const table = await session.table(listing.table);
    const after = listing.after ? Buffer.from(listing.after, 'base64') : undefined;
    return withListing(table, listing, (query) => readPage(session, table, { ...query, after }, PAGE_ROWS));
  },
);

export const count = defineCall(Listing.extend({ exact: z.boolean() }), async (listing, session) => {
  const table = await session.table(listing.table);
  return withListing(table, { ...listing, order: [] }, async (query) => {
    if (!listing.exact) {
      const probe = select(table.name, table.primaryKey, {
        ...query,
        limit: 1n,
        offset: BigInt(QUICK_COUNT),
      });
      if ((await read(session.messenger, probe)).rows.length > 0) return { rows: QUICK_COUNT, hasMore: true };
    }
    const { rows } = await read(session.messenger, {
      Aggregate: {
        ...query,
        table: table.name,
        joins: [],
        group_by: [],
        order_by: [],
        aggregates: [['rows', { CountRows: null }]],
      },
    });
    return { rows: Number(textOf(rows[0]?.[0] as WireCell)), hasMore: false };
  });
});

/** One row, with nothing shortened. */
export const row = defineCall(
  z.object({ table: z.string(), key: Values }),
  async ({ table: name, key }, session) => {
    const table = await session.table(name);
    const operation = select(name, columnNames(table), { filter: keyFilter(table, key) });
    const [cells] = (await read(session.messenger, operation)).rows;
    if (!cells) throw failure('NOT_FOUND', 'This row has been deleted, or you may no longer read it.');
    return wholeRow(table, cells);
  },
);
