import type { SqlEngine } from '#engine';
import type { SchemaDef, TableDef } from '#schema';
import { lineageOf, type Lineage } from './lineage.ts';

/** The class that now has the rows of the table that was stored under a name, if any has. */
export type Successors = (storedName: string) => TableDef | undefined;

/**
 * Call it before the migrations run. A name alone does not tell: another table may take the one that a rename frees,
 * and `renamedFrom` may have been declared for an earlier upgrade.
 */
export function findSuccessors(sql: SqlEngine, schema: SchemaDef): Successors {
  const tables = [...schema.tables.values()];
  const waiting = new Set(tables.filter(({ renamedFrom }) => renamedFrom !== undefined));
  const stored = waiting.size > 0 ? sql.query("SELECT name FROM sqlite_schema WHERE type = 'table'") : [];
  const names = new Set(stored.map(([name]) => (name as string).toLowerCase()));
  const renamed = new Map<string, TableDef>();
  // A rename is still to come if its old name is taken and its new one is free, or will be freed by another.
  for (let rounds = waiting.size; rounds > 0; rounds--) {
    for (const table of waiting) {
      const [from, to] = [(table.renamedFrom as string).toLowerCase(), table.storedName.toLowerCase()];
      if (!names.has(from) || names.has(to) || renamed.has(from)) continue;
      names.delete(from);
      names.add(to);
      renamed.set(from, table);
      waiting.delete(table);
    }
  }
  return (storedName) => {
    const name = storedName.toLowerCase();
    return renamed.get(name) ?? tables.find((table) => table.storedName.toLowerCase() === name);
  };
}

/** Leaves out a successor that the scripts made afresh, and that so has none of the old table's rows. */
export function confirmedBy(scripts: readonly string[], successorOf: Successors): Successors {
  let descends: Lineage | undefined;
  return (storedName) => {
    const table = successorOf(storedName);
    return table && (descends ??= lineageOf(scripts))(table.storedName, storedName) ? table : undefined;
  };
}
