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

/** The longest first, since an index also serves for the columns that it starts with. */
export function declaredIndexes(table: TableDef): IndexShape[] {
  return table.indexes
    .map(({ columns, unique }) => ({ columns: storedNames(columns), unique }))
    .sort((a, b) => b.columns.length - a.columns.length || Number(b.unique) - Number(a.unique));
}

/** Deleting a parent looks up its children, and every request under an owner rule looks up its owner. */
export function impliedIndexes(table: TableDef): IndexShape[] {
  const owner = table.columns.filter((column) => column.isOwner).map((column) => [column]);
  return [...table.foreignKeys.map((key) => key.columns), ...owner]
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
