import type { Right } from '#schema';
import type { Source } from '../sql/source.ts';
import { CALLER, opaque } from '../sql/text.ts';

/** The SQL condition under which a table's rules give a caller with no grant a right over the current row of `source`. */
export function rulePredicate(source: Source, right: Right): string {
  const { owner } = source.table.rules;
  return owner?.rights.includes(right) ? `${source.field(owner.column.name).sql} IS ${opaque(CALLER)}` : '0';
}
