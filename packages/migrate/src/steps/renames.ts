import { failure } from '#schema';
import { readTable, readTableNames } from '../catalog/catalog.ts';
import { readSearchIndex } from '../compare/search.ts';
import { includesName, quoteName, sameName } from '../sql/names.ts';
import type { Draft } from './draft.ts';
import { dropSearchIndex } from './search.ts';

interface Renamed {
  readonly storedName: string;
  readonly renamedFrom?: string;
}

/** SQLite carries a rename into the indexes, foreign keys, views and triggers that use the name. */
export function applyRenames(draft: Draft): void {
  const { sql } = draft.engine;
  const tables = [...draft.schema.tables.values()];
  const dropSearch = (table: string): void => {
    const index = readSearchIndex(sql, table);
    if (index !== undefined) dropSearchIndex(draft, index);
  };

  const tableNames = readTableNames(sql);
  for (const [from, to] of pendingRenames(tables, tableNames, '')) {
    dropSearch(from);
    draft.run([`ALTER TABLE ${quoteName(from)} RENAME TO ${quoteName(to)}`]);
    draft.enums.renameTable(from, to);
  }

  for (const table of tables) {
    if (table.columns.every(({ renamedFrom }) => renamedFrom === undefined)) continue;
    const columnNames = readTable(sql, table.storedName)?.columns.map(({ name }) => name) ?? [];
    for (const [from, to] of pendingRenames(table.columns, columnNames, `${table.storedName}.`)) {
      if (includesName(readSearchIndex(sql, table.storedName)?.columns ?? [], from))
        dropSearch(table.storedName);
      draft.run([
        `ALTER TABLE ${quoteName(table.storedName)} RENAME COLUMN ${quoteName(from)} TO ${quoteName(to)}`,
      ]);
      draft.enums.renameColumn(table.storedName, from, to);
    }
  }
}

/** The renames still to make, in an order that frees each name before it is taken. One whose new name exists is done. */
function pendingRenames(
  items: readonly Renamed[],
  existing: readonly string[],
  prefix: string,
): [string, string][] {
  let names = existing;
  const renames: [string, string][] = [];
  const waiting = new Map(
    items.flatMap(({ storedName, renamedFrom }) =>
      renamedFrom === undefined || sameName(renamedFrom, storedName)
        ? []
        : [[storedName, renamedFrom] as const],
    ),
  );
  for (let rounds = waiting.size; rounds > 0; rounds--) {
    for (const [to, from] of waiting) {
      if (!includesName(names, from) || includesName(names, to)) continue;
      names = [...names.filter((name) => !sameName(name, from)), to];
      renames.push([from, to]);
      waiting.delete(to);
    }
  }

  for (const [to, from] of waiting) {
    const heir = items.find(({ storedName }) => sameName(storedName, from));
    const isSwap = sameName(heir?.renamedFrom ?? '', to);
    if (includesName(names, from) && (heir === undefined || isSwap)) {
      throw failure(
        'SCHEMA_MISMATCH',
        `${prefix}${from} cannot be renamed to ${to}, which exists too. ` +
          'If the rename is done, remove renamedFrom; if not, free that name in an earlier migration.',
      );
    }
  }
  return renames;
}
