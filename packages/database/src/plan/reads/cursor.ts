import type { Output, Target } from '#engine';
import { CURSOR_FIELD, failure, type Slot, type TableDef } from '#schema';
import type { Builder } from '../sql/builder.ts';
import { balanced } from '../sql/text.ts';
import type { Term } from './ordering.ts';

const CURSOR: Target = { kind: 'blob', name: 'after' };
export const CURSOR_OUTPUT: Output = { name: CURSOR_FIELD, type: CURSOR, nullable: false };

type NamedTerm = Omit<Term, 'field'> & { readonly field: { readonly name: string } };

/** A hash (FNV-1a) of the table and the order, by which a cursor of another query is refused. */
function tagOfOrder(table: TableDef, terms: readonly NamedTerm[]): number {
  const text =
    table.name +
    terms
      .map(
        ({ field, descending, isNullGreatest }) =>
          (descending ? '-' : '+') + (isNullGreatest ? '!' : '') + field.name,
      )
      .join('');
  let hash = 0x811c9dc5;
  for (let index = 0; index < text.length; index++)
    hash = Math.imul(hash ^ text.charCodeAt(index), 0x01000193);
  return hash >>> 1;
}

/** The tag of a query that gives no order, and so goes by the primary key. */
export function tagOfKeyOrder(table: TableDef): number {
  return tagOfOrder(
    table,
    table.primaryKey.map((field) => ({ field, descending: false })),
  );
}

/** A row's cursor holds its values of a total order's terms. */
export function cursorOf(table: TableDef, terms: readonly Term[]): string {
  const values = terms.map(({ field }) => field.sql);
  return `cistern_pack(${tagOfOrder(table, terms)}, ${values.join(', ')})`;
}

/** The ways to come after `value` in one term, in the order of their rows. */
function beyond({ field, descending, isNullGreatest = false }: Term, sql: string, value: string): string[] {
  const past = `${sql} ${descending ? '<' : '>'} ${value}`;
  if (!field.nullable) return [past];
  const endsInNulls = descending !== isNullGreatest;
  return [
    past,
    endsInNulls ? `${value} IS NOT NULL AND ${sql} IS NULL` : `${value} IS NULL AND ${sql} IS NOT NULL`,
  ];
}

interface RangeFacts {
  /** Set when some rows are hidden from the caller: the condition that the current row is not. */
  readonly visible: string | undefined;
  /** No index can serve the order, so the ranges are joined into one, which reads the rows once. */
  readonly isOneScan: boolean;
}

/**
 * The rows after a cursor, as ranges that follow each other. An index can seek to the start of each, which it cannot
 * do for their disjunction: that would read a run of ties from its beginning for every page.
 */
export function rangesAfter(
  builder: Builder,
  table: TableDef,
  terms: readonly Term[],
  slot: Slot,
  { visible, isOneScan }: RangeFacts,
): string[] {
  if (slot[1] === 'null')
    throw failure('INVALID_VALUE', 'A cursor cannot be null. Leave it out for the first page.');
  const cursor = builder.value(slot, CURSOR);
  const tag = tagOfOrder(table, terms);
  const ranges: string[] = [];
  let tied = '';
  terms.forEach((term, index) => {
    const value = `cistern_unpack(${cursor}, ${index + 1}, ${tag})`;
    const { field } = term;
    // SQLite tests conditions in any order, and an error from a hidden row would show that the row is there.
    const sql = visible && field.isFallible ? `CASE WHEN ${visible} THEN ${field.sql} END` : field.sql;
    ranges.unshift(...beyond(term, sql, value).map((range) => tied + range));
    tied += `${sql} ${field.nullable ? 'IS' : '='} ${value} AND `;
  });
  // SQLite tests a constant before it reads any row. Found later, a bad cursor would show that some hidden row matched.
  const isSound = `typeof(cistern_unpack(${cursor}, ${terms.length}, ${tag})) <> ''`;
  if (isOneScan) return [`${isSound} AND ${balanced(ranges, ' OR ')}`];
  return ranges.map((range) => `${isSound} AND ${range}`);
}
