import type { Filter } from '../filters/model.ts';
import type { ColumnDef, RelationDef, TableDef } from '../model/definitions.ts';
import type { Literal } from '../model/values.ts';
import { isCaller } from './caller.ts';

/** A column that a policy reads. */
export interface ColumnUse {
  readonly table: TableDef;
  readonly column: ColumnDef;
  /** It is read in the row being judged, and not in a related one. */
  readonly isOwn: boolean;
  readonly how: 'followsRelation' | 'equalsCaller' | 'compares';
}

/** Every column that a filter of `table` reads, the keys of its relations included. */
export function columnUses(table: TableDef, filter: Filter<Literal> | undefined, isOwn = true): ColumnUse[] {
  if (!filter) return [];
  if ('Related' in filter) {
    const relation = table.relations.get(filter.Related.relation) as RelationDef;
    const { columns, target, targetColumns, through } = relation;
    const keys = (of: TableDef, key: readonly ColumnDef[], isOwnKey = false): ColumnUse[] =>
      key.map((column) => ({ table: of, column, isOwn: isOwnKey, how: 'followsRelation' }));
    return [
      ...keys(table, columns, isOwn),
      ...(through ? keys(through.table, [...through.sourceColumns, ...through.targetColumns]) : []),
      ...keys(target, targetColumns),
      ...columnUses(target, filter.Related.filter, false),
    ];
  }
  if ('Not' in filter) return columnUses(table, filter.Not, isOwn);
  if ('IgnoreCase' in filter) return columnUses(table, filter.IgnoreCase, isOwn);
  const [body] = Object.values(filter) as [unknown];
  if ('AllOf' in filter || 'AnyOf' in filter || 'And' in filter || 'Or' in filter)
    return (body as Filter<Literal>[]).flatMap((part) => columnUses(table, part, isOwn));
  const column = table.column.get(typeof body === 'string' ? body : (body as [string])[0]) as ColumnDef;
  return [
    { table, column, isOwn, how: 'Eq' in filter && isCaller(filter.Eq[1]) ? 'equalsCaller' : 'compares' },
  ];
}
