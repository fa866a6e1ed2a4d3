import type { TableDef } from '#schema';
import type { StoredIndex, StoredTable } from '../catalog/catalog.ts';
import { sameName, sameNames } from '../sql/names.ts';
import { storedNames } from './keys.ts';

/** Starts the names of generated indexes and triggers, which go when the classes no longer need them. */
export const GENERATED_PREFIX = 'cistern_';

export interface IndexShape {
  readonly columns: readonly string[];
  readonly unique: boolean;
}

/** The class's indexes, longest first: one on (a, b) also serves for (a), which then needs none of its own. */
export function declaredIndexes(table: TableDef): IndexShape[] {
  return table.indexes
    .map(({ columns, unique }) => ({ columns: storedNames(columns), unique }))
    .sort((a, b) => b.columns.length - a.columns.length || Number(b.unique) - Number(a.unique));
}

/** The indexes that a class needs without declaring them: on its foreign keys and its owner column, which are looked up often. */
export function impliedIndexes(table: TableDef): IndexShape[] {
  const byCaller = [...table.rules.callerColumns].map((column) => [column]);
  return [...table.foreignKeys.map((key) => key.columns), ...byCaller]
    .sort((a, b) => b.length - a.length)
    .map((columns) => ({ columns: storedNames(columns), unique: false }));
}

export function serves(index: IndexShape, wanted: IndexShape): boolean {
  if (wanted.unique) return index.unique && sameNames(index.columns, wanted.columns);
  return wanted.columns.every((name, i) => sameName(name, index.columns[i] ?? ''));
}

export function hasIndex(stored: StoredTable, wanted: IndexShape): boolean {
  const rowid = stored.keyIsRowid ? [{ columns: stored.primaryKey, unique: true }] : [];
  return [...rowid, ...stored.indexes.filter((index) => !index.partial)].some((index) =>
    serves(index, wanted),
  );
}

/** Generated indexes that the class no longer asks for. */
export function staleIndexes(table: TableDef, stored: StoredTable): StoredIndex[] {
  const wanted = [...declaredIndexes(table), ...impliedIndexes(table)];
  return stored.indexes.filter(
    (index) =>
      index.name.startsWith(GENERATED_PREFIX) &&
      !wanted.some(
        (shape) =>
          shape.unique === index.unique &&
          shape.columns.length === index.columns.length &&
          serves(index, shape),
      ),
  );
}
