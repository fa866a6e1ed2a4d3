import type { Output, Target } from '#engine';
import { CURSOR_FIELD, failure, type Slot, type TableDef } from '#schema';
import type { Builder } from '../sql/builder.ts';
import type { Source } from '../sql/source.ts';
import type { Term } from './ordering.ts';

const CURSOR: Target = { kind: 'blob', name: 'after' };
export const CURSOR_OUTPUT: Output = { name: CURSOR_FIELD, type: CURSOR, nullable: false };

/** A hash (FNV-1a) of the table and the order, by which a cursor of another query is refused. */
function tagOfOrder(table: TableDef, terms: readonly Term[]): number {
  const text =
    table.name + terms.map(({ field, descending }) => (descending ? '-' : '+') + field.name).join('');
  let hash = 0x811c9dc5;
  for (let index = 0; index < text.length; index++)
    hash = Math.imul(hash ^ text.charCodeAt(index), 0x01000193);
  return hash >>> 1;
}

/** A row's cursor holds its values of a total order's terms. */
export function cursorOf(source: Source, terms: readonly Term[]): string {
  const values = terms.map(({ field }) => source.field(field.name).sql);
  return `cistern_pack(${tagOfOrder(source.table, terms)}, ${values.join(', ')})`;
}

/** The ways to come after `value` in one term, in the order of their rows. NULL sorts first. */
function beyond({ field: { sql, nullable }, descending }: Term, value: string): string[] {
  const past = `${sql} ${descending ? '<' : '>'} ${value}`;
  if (!nullable) return [past];
  return [
    past,
    descending ? `${value} IS NOT NULL AND ${sql} IS NULL` : `${value} IS NULL AND ${sql} IS NOT NULL`,
  ];
}

/**
 * The rows after a cursor, as ranges that follow each other. An index can seek to the start of each, which it cannot
 * do for their disjunction: that would read a run of ties from its beginning for every page.
 */
export function rangesAfter(builder: Builder, table: TableDef, terms: readonly Term[], slot: Slot): string[] {
  if (slot[1] === 'null')
    throw failure('INVALID_VALUE', 'A cursor cannot be null. Leave it out for the first page.');
  const cursor = builder.value(slot, CURSOR);
  const tag = tagOfOrder(table, terms);
  const ranges: string[] = [];
  let tied = '';
  terms.forEach((term, index) => {
    const value = `cistern_unpack(${cursor}, ${index + 1}, ${tag})`;
    ranges.unshift(...beyond(term, value).map((range) => tied + range));
    tied += `${term.field.sql} ${term.field.nullable ? 'IS' : '='} ${value} AND `;
  });
  // SQLite tests a constant before it reads any row. Found later, a bad cursor would show that some hidden row matched.
  const isSound = `typeof(cistern_unpack(${cursor}, ${terms.length}, ${tag})) <> ''`;
  return ranges.map((range) => `${isSound} AND ${range}`);
}
