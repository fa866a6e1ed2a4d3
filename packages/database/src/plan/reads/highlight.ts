import type { Query } from '#query';
import { failure, type Slot } from '#schema';
import type { Builder } from '../sql/builder.ts';
import type { Field, Source } from '../sql/source.ts';
import { searchOf, termsOf } from './search.ts';

/** The chosen columns, with each that is highlighted as the JSON of its parts. One that is masked stays NULL. */
export function highlighted(
  builder: Builder,
  source: Source,
  chosen: readonly Field[],
  query: Query<Slot>,
): readonly Field[] {
  const { table } = source;
  const fields = (query.highlight ?? []).map((column) => {
    const field = source.field(column);
    if (chosen.includes(field) && table.searchColumns.some(({ name }) => name === column)) return field;
    const message = `${table.name}.${column} cannot be highlighted: that is for a searched column that the query returns.`;
    throw failure('INVALID_QUERY', message, { table: table.name, column });
  });
  if (fields.length === 0) return chosen;
  const sought = searchOf(query);
  const terms = sought ? termsOf(builder, sought) : "''";
  return chosen.map((field) => {
    if (!fields.includes(field)) return field;
    const { name, sql, nullable } = field;
    return {
      name,
      sql: `cistern_highlight(${sql}, ${terms})`,
      type: { kind: 'json', name, table: table.name },
      nullable,
    };
  });
}
