import type { Slot } from '#schema';
import type { Filter } from '#schema/filters';
import { identifiesRow, Source } from '../sql/source.ts';
import { chain, hasFewValues, soughtField } from './filter.ts';

const termsOf = (filter: Filter<Slot> | undefined): Filter<Slot>[] => (filter ? chain([filter], true) : []);

/** Whether a filter searches, or lists the values of a unique column, so that an index finds its few rows. */
export function picksRows(source: Source, filter: Filter<Slot> | undefined): boolean {
  return termsOf(filter).some((term) => {
    if ('Search' in term) return true;
    const field = soughtField(term, source);
    return field !== undefined && identifiesRow(source.table, [field]);
  });
}

/** Whether an index finds the rows of a filter by itself, so that a policy need only test each of them. */
export function leadsToRows(source: Source, filter: Filter<Slot> | undefined): boolean {
  const { table } = source;
  const indexes = [
    table.primaryKey,
    ...[...table.indexes, ...table.foreignKeys].map(({ columns }) => columns),
  ];
  return termsOf(filter).some((term) => {
    if ('Search' in term) return true;
    if ('Related' in term) {
      const target = table.relations.get(term.Related.relation)?.target;
      const isSome = 'AtLeastOne' in term.Related.quantifier;
      return target !== undefined && isSome && picksRows(Source.at(target, 0), term.Related.filter);
    }
    const field = soughtField(term, source);
    if (!field || field.unmasked !== undefined || hasFewValues(field)) return false;
    return indexes.some(([first]) => first === field.column);
  });
}
