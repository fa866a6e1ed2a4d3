import type { Query } from '#query';
import { failure, type Slot } from '#schema';
import type { Builder } from '../sql/builder.ts';
import type { Field, Source } from '../sql/source.ts';
import { amount } from './ordering.ts';

/** The chosen columns as SQL, with the blobs that are sliced cut to their parts. */
export function slicedColumns(
  builder: Builder,
  source: Source,
  chosen: readonly Field[],
  slices: NonNullable<Query<Slot>['slices']>,
): string {
  const cells = chosen.map((field) => field.sql);
  for (const { column, start, length } of slices) {
    const field = source.field(column);
    const index = chosen.indexOf(field);
    const { sql } = field;
    if (field.type.kind !== 'blob' || cells[index] !== sql) {
      const table = source.table.name;
      const message = `${table}.${column} cannot be sliced: a slice is for a blob that the query returns, once.`;
      throw failure('INVALID_QUERY', message, { table, column });
    }
    const part = `substr(${sql}, ${amount(builder, start, 'start')} + 1, ${amount(builder, length, 'length')})`;
    // substr() makes NULL of an empty blob.
    cells[index] = `ifnull(${part}, ${sql})`;
  }
  return cells.join(', ');
}
