import type { Query } from '#query';
import { failure, type ColumnDef, type Slot, type TableDef } from '#schema';
import { identifiesRow, type Field, type Source } from '../sql/source.ts';
import { breakTies, checkDistinctOrder, orderTerms, type Term } from './ordering.ts';
import type { RelatedValues } from './related-values.ts';

/** What is known of a query's rows, besides the order that it asks for. */
export interface OrderFacts {
  /** The columns of a distinct query. */
  readonly distinct: readonly Field[] | undefined;
  readonly rank: Field | undefined;
  /** Set when the query names more than its table's columns. */
  readonly related: RelatedValues | undefined;
  /** The fields that the filter asks a range of. */
  readonly ranges: readonly Field[];
}

function hasIndex(table: TableDef, { column }: Field): boolean {
  const covers = ({ columns }: { columns: readonly ColumnDef[] }): boolean =>
    columns.includes(column as ColumnDef);
  return column !== table.primaryKey[0] && (table.indexes.some(covers) || table.foreignKeys.some(covers));
}

/** The order that a query asks for, made total. */
export function rowOrder(
  source: Source,
  query: Query<Slot>,
  { distinct, rank, ranges, related }: OrderFacts,
): Term[] {
  const { table } = source;
  const usesCursor = query.with_cursor === true || query.after !== undefined;
  if (!distinct && query.order_by.length === 0) {
    const byKey = source.key.map((field) => ({ field, descending: false }));
    if (rank && usesCursor) {
      const message =
        'Ranks shift as rows are written, so a search with a cursor needs an order. Or use an offset.';
      throw failure('INVALID_QUERY', message, { table: table.name });
    }
    if (rank) return [{ field: rank, descending: true }, ...byKey];
    // With a range on an indexed column, rows come in the index's order. Ordering by key would need a sort or a scan.
    return !usesCursor && ranges.some((field) => hasIndex(table, field)) ? [] : byKey;
  }
  const terms = orderTerms(query.order_by, (name) => (related ?? source).field(name));
  if (distinct) checkDistinctOrder(terms, distinct);
  const fields = terms.map(({ field }) => field);
  if (!identifiesRow(table, fields)) breakTies(terms, distinct ?? source.key);
  return terms;
}
