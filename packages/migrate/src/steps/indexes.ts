import type { TableDef } from '#schema';
import { readTable, type StoredTable } from '../catalog/catalog.ts';
import {
  declaredIndexes,
  GENERATED_PREFIX,
  hasIndex,
  impliedIndexes,
  staleIndexes,
} from '../compare/indexes.ts';
import { nameList, quoteName, sameNames } from '../sql/names.ts';
import type { Draft } from './draft.ts';

export function dropStaleIndexes(draft: Draft, table: TableDef, stored: StoredTable): void {
  draft.run(staleIndexes(table, stored).map(({ name }) => `DROP INDEX ${quoteName(name)}`));
}

/** `before` is the table as the earlier migrations left it, if they made it. */
export function createIndexes(draft: Draft, table: TableDef, before: StoredTable | undefined): void {
  // The author of a hand-written table chose which of its foreign keys to index.
  const implied = impliedIndexes(table).filter(
    ({ columns }) =>
      before === undefined ||
      before.generated ||
      !before.foreignKeys.some((key) => sameNames(key.columns, columns)),
  );
  let stored = readTable(draft.engine.sql, table.storedName);
  for (const index of [...declaredIndexes(table), ...implied]) {
    if (stored === undefined || hasIndex(stored, index)) continue;
    const name = draft.freeName(`${GENERATED_PREFIX}${[stored.name, ...index.columns].join('_')}`);
    const kind = index.unique ? 'UNIQUE INDEX' : 'INDEX';
    draft.run([
      `CREATE ${kind} ${quoteName(name)} ON ${quoteName(stored.name)} (${nameList(index.columns)})`,
    ]);
    if (index.unique && before !== undefined) {
      draft.notes.push(
        `The upgrade is refused if two rows of ${stored.name} have the same ${index.columns.join(' and ')}.`,
      );
    }
    stored = readTable(draft.engine.sql, table.storedName);
  }
}
