import {
  failure,
  isOptionalOnInsert,
  storedLiteral,
  writableColumns,
  type ColumnDef,
  type Given,
  type ScalarLiteral,
  type TableDef,
} from '#schema';
import { findField } from '#schema/filters';

export type Cells = (ScalarLiteral | undefined)[];

/** Every insert names all writable columns, so that one plan serves rows that leave out different ones. */
interface InsertColumns {
  readonly names: readonly string[];
  readonly places: ReadonlyMap<string, { column: ColumnDef; index: number; required: boolean }>;
  readonly requiredCount: number;
  readonly blank: Cells;
}

const knownColumns = new WeakMap<TableDef, InsertColumns>();

export function insertColumnsOf(table: TableDef): InsertColumns {
  const known = knownColumns.get(table);
  if (known !== undefined) return known;
  const places = writableColumns(table).map((column, index) => ({
    column,
    index,
    required: !isOptionalOnInsert(column),
  }));
  const insertable = {
    names: places.map(({ column }) => column.name),
    places: new Map(places.map((place) => [place.column.name, place])),
    requiredCount: places.filter(({ required }) => required).length,
    blank: places.map(() => undefined),
  };
  knownColumns.set(table, insertable);
  return insertable;
}

export function findWritable(table: TableDef, name: unknown, row?: number): ColumnDef {
  const column = findField(table, name, row);
  if (column.computed === undefined) return column;
  const details = { table: table.name, column: column.name, row };
  throw failure('INVALID_QUERY', `${table.name}.${column.name} is computed, and cannot be written.`, details);
}

const inRow = (row: number | undefined): string => (row === undefined ? '' : ` in row ${row}`);

export function checkIsRow(table: TableDef, given: unknown, row?: number): asserts given is Given {
  if (typeof given === 'object' && given !== null && !Array.isArray(given)) return;
  const message = `A row of ${table.name} must be an object${inRow(row)}. For several rows, use insertMany.`;
  throw failure('INVALID_VALUE', message, { table: table.name, row });
}

/**
 * The cells of a new row, or undefined if it names a relation. With `excused`, relations are passed over, and those
 * columns may be missing though they are required.
 */
export function buildCells(
  table: TableDef,
  insertable: InsertColumns,
  given: unknown,
  row?: number,
  excused?: readonly ColumnDef[],
): Cells | undefined {
  checkIsRow(table, given, row);
  const { places } = insertable;
  const cells = insertable.blank.slice();
  let required = 0;
  for (const name in given) {
    const value = given[name];
    if (value === undefined) continue;
    const place = places.get(name);
    if (place !== undefined) {
      cells[place.index] = storedLiteral(place.column, value, row);
      if (place.required) required++;
    } else if (!table.relations.has(name)) findWritable(table, name, row);
    else if (!excused) return undefined;
  }
  if (required === insertable.requiredCount) return cells;
  const missing = [...places.values()].find(
    (place) => place.required && !cells[place.index] && !excused?.includes(place.column),
  );
  if (!missing) return cells;
  const column = missing.column.name;
  const message = `${table.name}.${column} needs a value${inRow(row)}: it has no default and cannot be null.`;
  throw failure('MISSING_VALUE', message, { table: table.name, column, row });
}
