import type { ForeignKeyDef, SchemaDef, TableDef } from '#schema';
import type { StoredForeignKey, StoredTable } from '../catalog/catalog.ts';
import { matchesForeignKey, storedNames, undeclaredForeignKeys } from '../compare/keys.ts';
import { namedAs, otherKeyOptions } from '../sql/clauses.ts';
import { sameName, sameNames } from '../sql/names.ts';
import type { Clause } from '../sql/parse-table.ts';
import { foreignKeySql, referencesSql } from './table-sql.ts';

export interface RebuiltForeignKeys {
  /** What each stored foreign key clause becomes: one clause, or none. */
  readonly clauses: ReadonlyMap<Clause, string[]>;
  /** The class's new keys that take the place of no stored one. */
  readonly added: readonly ForeignKeyDef[];
}

/** A key that changes its target or its ON DELETE keeps what a class cannot say: its name, ON UPDATE and DEFERRABLE. */
export function rebuiltForeignKeys(
  schema: SchemaDef,
  table: TableDef,
  stored: StoredTable,
  newKeys: readonly ForeignKeyDef[],
): RebuiltForeignKeys {
  const undeclared = undeclaredForeignKeys(schema, table, stored);
  const added = new Set(newKeys);

  const rebuilt = (clause: Clause, key: StoredForeignKey): string[] => {
    if (table.foreignKeys.some((wanted) => matchesForeignKey(wanted, key, stored))) return [clause.sql];
    const candidates = [...added].filter(({ columns }) => sameNames(storedNames(columns), key.columns));
    const toSameTable = candidates.find(({ target }) => sameName(target.storedName, key.target));
    if (toSameTable === undefined && !undeclared.includes(key)) return [clause.sql];
    const successor = toSameTable ?? candidates[0];
    if (successor === undefined) return [];
    added.delete(successor);
    const sql = stored.constraints.includes(clause) ? foreignKeySql(successor) : referencesSql(successor);
    return [namedAs(clause, [sql, ...otherKeyOptions(clause)].join(' '))];
  };

  // The catalog lists the keys in the order of their clauses.
  const clauses = [...stored.columns.flatMap((column) => column.clauses), ...stored.constraints]
    .filter(({ kind }) => kind === 'foreignKey')
    .map((clause, i) => [clause, rebuilt(clause, stored.foreignKeys[i] as StoredForeignKey)] as const);
  return { clauses: new Map(clauses), added: [...added] };
}
