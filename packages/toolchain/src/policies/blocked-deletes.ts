import { columnUses, type ColumnRight, type ForeignKeyDef, type Literal, type SchemaDef } from '#schema';
import type { Filter } from '#schema/filters';

/** Whether every way to match the filter says something of the key: of its columns, or of the row that it leads to. */
function constrains({ table, columns }: ForeignKeyDef, filter: Filter<Literal> | undefined): boolean {
  const holds = (part: Filter<Literal>): boolean => {
    if ('AnyOf' in part) return part.AnyOf.every(holds);
    if ('AllOf' in part) return part.AllOf.some(holds);
    return columnUses(table, part).some(({ column, isOwn }) => isOwn && columns.includes(column));
  };
  return filter !== undefined && holds(filter);
}

/** The writes by which any signed-in caller can make a row refer to any parent. */
function waysToAttach(key: ForeignKeyDef): ColumnRight[] {
  const { allowed, protected: protectedColumns } = key.table.rules;
  return (['insert', 'update'] as const).filter(
    (right) =>
      !key.columns.some((column) => column.isOwner || protectedColumns[right].has(column)) &&
      allowed[right].some(({ filter }) => !constrains(key, filter)),
  );
}

/** Whether some policy lets a caller clear the children of a parent, whoever made them. */
function canClear(key: ForeignKeyDef): boolean {
  if (key.onDelete === 'restrict') return false;
  const allowances = key.table.rules.allowed[key.onDelete === 'setNull' ? 'update' : 'delete'];
  const goesByParent = (filter: Filter<Literal>): boolean =>
    columnUses(key.table, filter).some(({ column, isOwn }) => isOwn && key.columns.includes(column));
  return allowances.some(({ filter }) => !filter || goesByParent(filter));
}

function remedyFor(key: ForeignKeyDef): string {
  const { table, columns, onDelete } = key;
  const relation = [...table.relations.values()].find(({ foreignKey }) => foreignKey === key);
  const ofParent = `{ ${relation?.name ?? 'parent'}: ... }`;
  // A condition on the parent alone would refuse every row that has none.
  const optional = columns.find(({ nullable }) => nullable);
  const condition = optional ? `{ or: [{ ${optional.name}: null }, ${ofParent}] }` : ofParent;
  const clearing =
    onDelete === 'setNull'
      ? `update the ${table.name} that refer to it`
      : `delete the ${table.name} that refer to it${onDelete === 'cascade' ? '' : ", with onDelete: 'cascade'"}`;
  return `Add ${condition} to that policy of ${table.name}, or allow the parent's owner to ${clearing}.`;
}

/** Warns of each foreign key by which a stranger's row can stop someone from deleting a row of their own. */
export function blockedDeleteWarnings({ tables }: SchemaDef): string[] {
  return [...tables.values()]
    .flatMap(({ foreignKeys }) => foreignKeys)
    .flatMap((key) => {
      const { table, target, columns } = key;
      const ways = waysToAttach(key);
      if (ways.length === 0 || !target.rules.allowed.delete.some(({ filter }) => filter) || canClear(key))
        return [];
      const names = columns.map(({ name }) => name).join(', ');
      return [
        `By ${ways.join(' or ')}, anyone signed in can make ${table.name}.${names} refer to any row of ${target.name}, whose owner then cannot delete it. ` +
          remedyFor(key),
      ];
    });
}
