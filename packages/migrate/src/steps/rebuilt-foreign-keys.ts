import type { ForeignKeyDef, SchemaDef, TableDef } from '#schema';
import type { StoredForeignKey, StoredTable } from '../catalog/catalog.ts';
import { matchesForeignKey, storedNames, undeclaredForeignKeys } from '../compare/keys.ts';
import { foreignKeyClauses, namedAs, otherKeyOptions, type KeyOption } from '../sql/clauses.ts';
import { sameName, sameNames } from '../sql/names.ts';
import type { Clause } from '../sql/parse-table.ts';
import { foreignKeySql, referencesSql } from './table-sql.ts';

export interface RebuiltForeignKeys {
  /** What becomes of each stored clause that changes, of a foreign key or its deferral: one clause, or none. */
  readonly clauses: ReadonlyMap<Clause, string[]>;
  /** The class's new keys that take the place of no stored one. */
  readonly added: readonly ForeignKeyDef[];
}

const declaredOptions = ({ onUpdate, deferred }: ForeignKeyDef): KeyOption[] => [
  'DELETE',
  ...(onUpdate === undefined ? [] : (['UPDATE'] as const)),
  ...(deferred === undefined ? [] : (['DEFERRABLE'] as const)),
];

/** A key that changes keeps its name, and the options that its class says nothing of. */
export function rebuiltForeignKeys(
  schema: SchemaDef,
  table: TableDef,
  stored: StoredTable,
  newKeys: readonly ForeignKeyDef[],
): RebuiltForeignKeys {
  const undeclared = undeclaredForeignKeys(schema, table, stored);
  const added = new Set(newKeys);
  const clauses = new Map<Clause, string[]>();

  // The catalog lists the keys in the order of their clauses.
  foreignKeyClauses(stored).forEach(([clause, ...deferrals], i) => {
    const key = stored.foreignKeys[i] as StoredForeignKey;
    if (table.foreignKeys.some((wanted) => matchesForeignKey(wanted, key, stored))) return;
    const candidates = [...added].filter(({ columns }) => sameNames(storedNames(columns), key.columns));
    const toSameTable = candidates.find(({ target }) => sameName(target.storedName, key.target));
    if (toSameTable === undefined && !undeclared.includes(key)) return;
    const successor = toSameTable ?? candidates[0];
    if (successor === undefined || successor.deferred !== undefined)
      for (const deferral of deferrals) clauses.set(deferral, []);
    clauses.set(clause, []);
    if (successor === undefined) return;
    added.delete(successor);
    const write = stored.constraints.includes(clause) ? foreignKeySql : referencesSql;
    clauses.set(clause, [
      namedAs(clause, write(successor, otherKeyOptions(clause, declaredOptions(successor)))),
    ]);
  });
  return { clauses, added: [...added] };
}
