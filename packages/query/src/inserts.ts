import {
  failure,
  invalidQuery,
  isOptionalOnInsert,
  isUniqueKey,
  listOf,
  optionsOf,
  storedLiteral,
  writableColumns,
  type ColumnDef,
  type Given,
  type Literal,
  type ScalarLiteral,
  type TableDef,
} from '#schema';
import { EMPTY, findField, findFields } from '#schema/filters';
import type { Insert, OnConflict } from './model.ts';
import type { Open } from './query.ts';
import type { Request } from './request.ts';
import { buildReturning, writing } from './returning.ts';
import type { AnyRow } from './rows.ts';

type Cells = (ScalarLiteral | undefined)[];

/** Every insert names all writable columns, so that one plan serves rows that leave out different ones. */
interface InsertColumns {
  readonly names: readonly string[];
  readonly places: ReadonlyMap<string, { column: ColumnDef; index: number; required: boolean }>;
  readonly requiredCount: number;
  readonly blank: Cells;
}

const knownColumns = new WeakMap<TableDef, InsertColumns>();

function insertColumnsOf(table: TableDef): InsertColumns {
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

function buildCells(table: TableDef, insertable: InsertColumns, given: unknown, row?: number): Cells {
  if (typeof given !== 'object' || given === null || Array.isArray(given)) {
    const message = `A row of ${table.name} must be an object${inRow(row)}. For several rows, use insertMany.`;
    throw failure('INVALID_VALUE', message, { table: table.name, row });
  }
  const { places } = insertable;
  const cells = insertable.blank.slice();
  let required = 0;
  for (const name in given) {
    const value = (given as Given)[name];
    if (value === undefined) continue;
    const place = places.get(name);
    if (place === undefined) findWritable(table, name, row);
    else {
      cells[place.index] = storedLiteral(place.column, value, row);
      if (place.required) required++;
    }
  }
  if (required === insertable.requiredCount) return cells;
  const column = insertable.names.find((name, index) => places.get(name)?.required && !cells[index]);
  const message = `${table.name}.${String(column)} needs a value${inRow(row)}: it has no default and cannot be null.`;
  throw failure('MISSING_VALUE', message, { table: table.name, column, row });
}

function conflictTarget(table: TableDef, option: string, given: unknown): readonly string[] {
  if (given === undefined) return EMPTY;
  const columns = findFields(table, option, given);
  if (!isUniqueKey(table, columns)) {
    invalidQuery(table.name, `${option} must name the primary key or a unique set of columns.`);
  }
  return columns.map(({ name }) => name);
}

function overwriting(table: TableDef, { target, update }: Given): OnConflict {
  const columns = update === undefined ? EMPTY : findFields(table, 'update', update);
  return {
    target: conflictTarget(table, 'target', target),
    action: { Update: columns.map(({ name }) => findWritable(table, name).name) },
  };
}

function inserting(
  table: TableDef,
  rows: Cells[],
  options: Given,
  onConflict?: OnConflict,
): Request<AnyRow[] | number> {
  const returning = buildReturning(table, options.returning);
  const insert: Open<Insert<Literal>> = {
    table: table.name,
    columns: insertColumnsOf(table).names,
    rows: { kind: 'rows', value: rows },
  };
  if (onConflict !== undefined) insert.on_conflict = onConflict;
  if (returning !== undefined) insert.returning = returning.select;
  return writing(table, { Insert: insert }, returning, options.expect);
}

function insertOne(
  table: TableDef,
  row: unknown,
  { returning = true }: Given,
  onConflict?: OnConflict,
): Request {
  const request = inserting(
    table,
    [buildCells(table, insertColumnsOf(table), row)],
    { returning },
    onConflict,
  );
  return {
    ...request,
    read: (outcome) => (returning === false ? undefined : (request.read(outcome) as AnyRow[])[0]),
  };
}

function buildRows(table: TableDef, given: unknown): Cells[] {
  const insertable = insertColumnsOf(table);
  return Array.from(listOf(table.name, 'The rows', given), (row, index) =>
    buildCells(table, insertable, row, index),
  );
}

export function insert(table: TableDef, row: unknown, given: unknown): Request {
  return insertOne(table, row, optionsOf(table.name, 'insert', given, ['returning']));
}

export function upsert(table: TableDef, row: unknown, given: unknown): Request {
  const options = optionsOf(table.name, 'upsert', given, ['target', 'update', 'returning']);
  return insertOne(table, row, options, overwriting(table, options));
}

export function insertMany(table: TableDef, rows: unknown, given: unknown): Request {
  const options = optionsOf(table.name, 'insertMany', given, ['skipExisting', 'returning', 'expect']);
  const { skipExisting = false } = options;
  if (skipExisting === false) return inserting(table, buildRows(table, rows), options);
  const target = skipExisting === true ? EMPTY : conflictTarget(table, 'skipExisting', skipExisting);
  return inserting(table, buildRows(table, rows), options, { target, action: { Ignore: null } });
}

export function upsertMany(table: TableDef, rows: unknown, given: unknown): Request {
  const options = optionsOf(table.name, 'upsertMany', given, ['target', 'update', 'returning', 'expect']);
  return inserting(table, buildRows(table, rows), options, overwriting(table, options));
}
