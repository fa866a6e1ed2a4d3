import type { ColumnDef, ForeignKeyDef, TableDef } from '#schema';
import type { StoredColumn, StoredTable } from '../catalog/catalog.ts';
import { compareColumn } from '../compare/columns.ts';
import { extraColumns, missingColumns } from '../compare/differences.ts';
import { comparePrimaryKey, fieldOf, storedNames, undeclaredForeignKeys } from '../compare/keys.ts';
import { findNamed, mentions, quoteName, sameName, sameNames } from '../sql/names.ts';
import { listedColumns, referencedTable, type Clause, type ClauseKind } from '../sql/parse-table.ts';
import { declaredType, typeComment } from '../types/declared-type.ts';
import type { Draft } from './draft.ts';
import {
  clausesOf,
  columnSql,
  compositeForeignKeysSql,
  compositeKeySql,
  createTableSql,
} from './table-sql.ts';

/**
 * CREATE TABLE for the table that replaces `stored`. What the class does not contradict stays as it was written:
 * the order of the columns, checks, collations, ON UPDATE and so on.
 */
export function rebuiltDefinition(
  draft: Draft,
  table: TableDef,
  stored: StoredTable,
  newKeys: readonly ForeignKeyDef[],
  quotedName: string,
): string {
  const { engine } = draft;
  const added = missingColumns(table, stored);
  const dropped = extraColumns(table, stored);
  const oldKeys = undeclaredForeignKeys(draft.schema, table, stored);
  const keyChanges =
    comparePrimaryKey(table, stored) !== undefined ||
    table.primaryKey.some((field) => {
      const column = findNamed(stored.columns, field.storedName);
      return column !== undefined && compareColumn(engine, field, stored, column).type !== undefined;
    });

  const survives = (clause: Clause, columns: readonly string[]): boolean => {
    if (clause.kind === 'primaryKey') return !keyChanges;
    if (clause.kind === 'foreignKey') {
      const isFor = (from: readonly string[], to: string): boolean =>
        sameNames(from, columns) && sameName(to, referencedTable(clause));
      return (
        !oldKeys.some((key) => isFor(key.columns, key.target)) &&
        !newKeys.some((key) => isFor(storedNames(key.columns), key.target.storedName))
      );
    }
    const body = clause.tokens.filter(({ kind }) => kind === 'group');
    if (!/check|unique/.test(clause.kind) || !dropped.some(({ name }) => mentions(body, name))) return true;
    draft.notes.push(`${stored.name} loses ${clause.sql}, which uses a dropped column.`);
    return false;
  };

  const keptColumn = (field: ColumnDef, column: StoredColumn): string => {
    const changes = compareColumn(engine, field, stored, column);
    const isRetyped = changes.type !== undefined || (keyChanges && table.primaryKey.includes(field));
    const replaced: Partial<Record<ClauseKind, string[]>> = {
      ...((isRetyped || changes.nullability) && { nullability: clausesOf.nullability(field) }),
      ...(keyChanges && { primaryKey: clausesOf.primaryKey(table, field) }),
      ...((isRetyped || changes.default || changes.computed) && {
        default: clausesOf.default(engine, field),
      }),
      ...(changes.computed && { computed: clausesOf.computed(table, field) }),
    };
    const type = isRetyped
      ? [declaredType(table, field, stored.strict)]
      : [column.type, column.recorded && typeComment(column.recorded)];
    const kept = column.clauses.filter(
      (clause) => !(clause.kind in replaced) && survives(clause, [column.name]),
    );
    const clauses = [...Object.values(replaced).flat(), ...kept.map(({ sql }) => sql)];
    return [quoteName(column.name), ...type, ...clauses, ...clausesOf.foreignKey(newKeys, field)]
      .filter(Boolean)
      .join(' ');
  };

  const needsRowid = table.searchColumns.length > 0 || table.primaryKey[0]?.default?.from === 'counter';
  return createTableSql(
    quotedName,
    [
      ...stored.columns.flatMap((column) => {
        const field = fieldOf(table, column.name);
        return field === undefined ? [] : keptColumn(field, column);
      }),
      ...added.map((field) => columnSql(engine, table, field, stored.strict)),
      ...(keyChanges ? compositeKeySql(table) : []),
      ...stored.constraints.filter((clause) => survives(clause, listedColumns(clause))).map(({ sql }) => sql),
      ...compositeForeignKeysSql(newKeys),
    ],
    [
      ...(stored.rowid === undefined && !needsRowid ? ['WITHOUT ROWID'] : []),
      ...(stored.strict ? ['STRICT'] : []),
    ],
  );
}
