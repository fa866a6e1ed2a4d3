import type { TableDef } from '#schema';
import { keyword, tokenize } from '#schema/sql';
import type { StoredIndex, StoredTable } from '../catalog/catalog.ts';
import { includesName, sameExpression, sameName, sameNames } from '../sql/names.ts';
import { storedNames } from './keys.ts';

/** Starts the names of generated indexes and triggers, which go when the classes no longer need them. */
export const GENERATED_PREFIX = 'cistern_';

/** In a generated index, it says that the class asked for its condition or its collation, and no later edit did. */
export const OPTIONS_MARK = '/* cistern: as declared */';

export interface IndexShape {
  readonly columns: readonly string[];
  readonly unique: boolean;
  readonly where?: string | undefined;
  /** The columns whose case it ignores. */
  readonly caseless?: readonly string[];
}

export const hasOptions = ({ where, caseless = [] }: IndexShape): boolean =>
  where !== undefined || caseless.length > 0;

/** What sets an index apart from a plain one on its columns, in words that follow those. */
export const describeOptions = ({ where, caseless = [] }: IndexShape): string =>
  (caseless.length > 0 ? ' ignoring case' : '') + (where === undefined ? '' : ` where ${where}`);

/**
 * The class's indexes, longest first: one on (a, b) also serves for (a), which then needs none of its own. One that
 * ignores case comes with one that does not, since only that serves exact look-ups, orders and foreign keys.
 */
export function declaredIndexes(table: TableDef): IndexShape[] {
  return [...table.indexes, ...table.partialIndexes]
    .flatMap(({ columns, unique, where, ignoreCase }): IndexShape[] => {
      const exact = { columns: storedNames(columns), unique, where };
      const caseless = storedNames(columns.filter(({ kind }) => kind === 'text'));
      return ignoreCase ? [exact, { ...exact, caseless }] : [exact];
    })
    .sort((a, b) => b.columns.length - a.columns.length || Number(b.unique) - Number(a.unique));
}

/** The indexes that a class needs without declaring them: on its foreign keys and its owner column, which are looked up often. */
export function impliedIndexes(table: TableDef): IndexShape[] {
  const byCaller = [...table.rules.callerColumns].map((column) => [column]);
  return [...table.foreignKeys.map((key) => key.columns), ...byCaller]
    .sort((a, b) => b.length - a.length)
    .map((columns) => ({ columns: storedNames(columns), unique: false }));
}

function coversColumns(index: IndexShape, wanted: IndexShape): boolean {
  if (wanted.unique) return index.unique && sameNames(index.columns, wanted.columns);
  return wanted.columns.every((name, i) => sameName(name, index.columns[i] ?? ''));
}

const isMarked = ({ sql }: StoredIndex): boolean => sql?.includes(OPTIONS_MARK) === true;

/** A collation that the class did not ask for is its author's choice, and the index serves all the same. */
function hasSameOptions(index: StoredIndex, { where, caseless = [] }: IndexShape): boolean {
  const isSameRows =
    where === undefined || index.where === undefined
      ? where === index.where
      : sameExpression(where, index.where);
  if (!isSameRows || !caseless.every((name) => includesName(index.caseless, name))) return false;
  return caseless.length > 0 || !isMarked(index) || !spellsCollation(index);
}

/** Whether the index itself gives a column a collation, as opposed to taking the column's. */
const spellsCollation = ({ sql = '' }: StoredIndex): boolean =>
  tokenize(sql)
    .find(({ kind }) => kind === 'group')
    ?.children.some((token) => keyword(token) === 'COLLATE') === true;

export function hasIndex(stored: StoredTable, wanted: IndexShape): boolean {
  const rowid = { columns: stored.primaryKey, unique: true };
  return (
    (stored.keyIsRowid && !hasOptions(wanted) && coversColumns(rowid, wanted)) ||
    stored.indexes.some((index) => coversColumns(index, wanted) && hasSameOptions(index, wanted))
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
          coversColumns(index, shape) &&
          (!(isMarked(index) || hasOptions(shape)) || hasSameOptions(index, shape)),
      ),
  );
}
