import { COMPUTED_MARK, type CellType, type Query, type Request } from '#query';
import { CURSOR_FIELD, type Cell, type Literal } from '#schema';
import { cursorValues } from './cursor-values.ts';
import { cutWindow, mergeSorted, orderTerms, windowOfShard } from './order.ts';
import { cannotMerge, question, type MergePlan } from './plan.ts';

const CURSOR: CellType = { name: CURSOR_FIELD, kind: 'blob', nullable: false };

/** `exists` is a select of one row, and any row will do. */
const isExists = (request: Request): boolean => request.read({ count: 0, rows: [] }) === false;

/**
 * Rows are merged by their cursors. A cursor holds the very values that SQLite has sorted the row by: as stored, with
 * protected ones masked, and with related and computed ones and the key. Nothing in it belongs to one canister.
 */
export function planSelect(request: Request, table: string, query: Query<Literal>): MergePlan {
  const isRanked = query.search !== undefined && query.order_by.length === 0 && !query.distinct;
  if (isRanked && !isExists(request))
    cannotMerge(table, 'each shard ranks a search by its own rows alone. Give the search an orderBy.');
  const computed = query.compute?.map(([name, computation]) => [COMPUTED_MARK + name, computation] as const);
  const terms = orderTerms(query.order_by, [], computed);
  const asked = { ...query, ...windowOfShard(query), order_by: terms };
  const cells = request.cells ?? [];
  if (isRanked) {
    return {
      questions: [question({ Select: { table, query: asked } }, cells)],
      merge: ([shards = []]) => cutWindow(shards.flat(), query),
    };
  }

  const withCursor = query.with_cursor ? cells : [...cells, CURSOR];
  const order = { terms, valuesOf: (row: Cell[]) => cursorValues(row.at(-1) as Uint8Array) };
  return {
    questions: [question({ Select: { table, query: { ...asked, with_cursor: true } } }, withCursor)],
    merge: ([shards = []]) =>
      cutWindow(mergeSorted(table, shards, order, query.distinct), query).map((row) =>
        row.slice(0, cells.length),
      ),
  };
}
