import { SqliteError } from '#engine';
import { failure, type TableDef } from '#schema';
import { readTable, type StoredTable } from '../catalog/catalog.ts';
import {
  declaredIndexes,
  describeOptions,
  GENERATED_PREFIX,
  hasIndex,
  hasOptions,
  impliedIndexes,
  OPTIONS_MARK,
  staleIndexes,
  type IndexShape,
} from '../compare/indexes.ts';
import { clockCallIn } from '../sql/clock.ts';
import { quoteName, sameNames } from '../sql/names.ts';
import type { Draft } from './draft.ts';

export function dropStaleIndexes(draft: Draft, table: TableDef, stored: StoredTable): void {
  draft.run(staleIndexes(table, stored).map(({ name }) => `DROP INDEX ${quoteName(name)}`));
}

function createIndex(draft: Draft, table: TableDef, storedName: string, index: IndexShape): void {
  const { columns, unique, where, caseless = [] } = index;
  const suffixes = [...(caseless.length > 0 ? ['nocase'] : []), ...(where === undefined ? [] : ['partial'])];
  const name = draft.freeName(`${GENERATED_PREFIX}${[storedName, ...columns, ...suffixes].join('_')}`);
  const terms = columns.map(
    (column) => quoteName(column) + (caseless.includes(column) ? ' COLLATE NOCASE' : ''),
  );
  const parts = [
    `CREATE ${unique ? 'UNIQUE INDEX' : 'INDEX'} ${quoteName(name)} ON ${quoteName(storedName)}`,
    ...(hasOptions(index) ? [OPTIONS_MARK] : []),
    `(${terms.join(', ')})`,
    ...(where === undefined ? [] : [`WHERE ${where}`]),
  ];
  const refuse = (problem: string): never => {
    const message = `${table.className}: the index on (${columns.join(', ')}) where ${where} cannot be made: ${problem}.`;
    throw failure('INVALID_SCHEMA', message, { table: table.name });
  };
  const clockCall = clockCallIn(where ?? '');
  if (clockCall !== undefined)
    refuse(`${clockCall} depends on the clock, and an index can depend only on its row`);
  try {
    draft.run([parts.join(' ')]);
  } catch (error) {
    if (where === undefined || !(error instanceof SqliteError)) throw error;
    refuse(error.message);
  }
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
    createIndex(draft, table, stored.name, index);
    if (index.unique && before !== undefined) {
      draft.notes.push(
        `The upgrade is refused if two rows of ${stored.name} have the same ${index.columns.join(' and ')}${describeOptions(index)}.`,
      );
    }
    stored = readTable(draft.engine.sql, table.storedName);
  }
}
