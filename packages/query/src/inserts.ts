import {
  invalidQuery,
  isUniqueKey,
  listOf,
  optionsOf,
  targetedIndexes,
  type Given,
  type Literal,
  type TableDef,
} from '#schema';
import { allOf, EMPTY, findFields, type Filter } from '#schema/filters';
import { buildCells, checkIsRow, findWritable, insertColumnsOf, type Cells } from './cells.ts';
import { buildChanges, CHANGE_OPTIONS } from './changes.ts';
import { keyValue } from './keys.ts';
import type { Insert, OnConflict } from './model.ts';
import { nestedInsert } from './nested-inserts.ts';
import type { Open } from './query.ts';
import type { Request } from './request.ts';
import { buildReturning, writing } from './returning.ts';
import type { AnyRow } from './rows.ts';

function conflictTarget(table: TableDef, option: string, given: unknown): readonly string[] {
  if (given === undefined) return EMPTY;
  const columns = findFields(table, option, given);
  const found = isUniqueKey(table, columns) ? 1 : targetedIndexes(table, columns).length;
  if (found === 0)
    invalidQuery(table.name, `${option} must name the primary key or a unique set of columns.`);
  if (found > 1)
    invalidQuery(table.name, `${option} names the columns of several partial indexes, so it could mean any.`);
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
  given: readonly unknown[],
  isSingle: boolean,
  options: Given,
  onConflict?: OnConflict,
): Request<AnyRow[] | number> {
  const returning = buildReturning(table, options.returning);
  const insertable = insertColumnsOf(table);
  const rows: Cells[] = [];
  for (let row = 0; row < given.length; row++) {
    const cells = buildCells(table, insertable, given[row], isSingle ? undefined : row);
    if (cells === undefined) break;
    rows[row] = cells;
  }
  if (rows.length < given.length) {
    if (onConflict) refuseNesting(table);
    const InsertNested = { ...nestedInsert(table, given, isSingle), returning: returning?.select };
    return writing(table, { InsertNested }, returning, options.expect);
  }
  const insert: Open<Insert<Literal>> = {
    table: table.name,
    columns: insertable.names,
    rows: { kind: 'rows', value: rows },
  };
  if (onConflict !== undefined) insert.on_conflict = onConflict;
  if (returning !== undefined) insert.returning = returning.select;
  return writing(table, { Insert: insert }, returning, options.expect);
}

function refuseNesting(table: TableDef): never {
  return invalidQuery(
    table.name,
    'A row that may exist already cannot hold related rows. Upsert it in a batch, and give later calls its ref.',
  );
}

/** A write of one row gives that row, unless `returning` is false. */
function ofOneRow(request: Request<AnyRow[] | number>, returning: unknown): Request {
  return {
    ...request,
    read: (outcome) => (returning === false ? undefined : (request.read(outcome) as AnyRow[])[0]),
  };
}

function insertOne(
  table: TableDef,
  row: unknown,
  { returning = true }: Given,
  onConflict?: OnConflict,
): Request {
  return ofOneRow(inserting(table, [row], true, { returning }, onConflict), returning);
}

/** An upsert whose update has values of its own. The row is inserted only if none has its values in the target. */
function updateOrInsert(table: TableDef, row: unknown, options: Given): Request {
  if (options.update !== undefined)
    invalidQuery(table.name, 'An upsert takes either update, or set, increment, decrement and append.');
  checkIsRow(table, row);
  if (Object.keys(row).some((name) => table.relations.has(name))) refuseNesting(table);
  const named = conflictTarget(table, 'target', options.target);
  const target = named.length > 0 ? named.map((name) => findWritable(table, name)) : table.primaryKey;
  const filter = allOf(
    target.map((column): Filter<Literal> => {
      const value = row[column.name];
      if (value === undefined)
        invalidQuery(
          table.name,
          `This upsert finds its row by ${column.name}, so the row must give it${column.isOwner ? ', even if it is the caller' : ''}.`,
          column.name,
        );
      return { Eq: [column.name, keyValue(column, value)[1]] };
    }),
  );
  const insertable = insertColumnsOf(table);
  const rows: Literal = {
    kind: 'rows',
    value: [buildCells(table, insertable, row, undefined, table.columns) as Cells],
  };
  const { returning: asked = true } = options;
  const returning = buildReturning(table, asked);
  const UpdateOrInsert = {
    table: table.name,
    filter,
    changes: buildChanges(table, options),
    columns: insertable.names,
    rows,
    returning: returning?.select,
  };
  return ofOneRow(writing(table, { UpdateOrInsert }, returning, undefined), asked);
}

export function insert(table: TableDef, row: unknown, given: unknown): Request {
  return insertOne(table, row, optionsOf(table.name, 'insert', given, ['returning']));
}

export function upsert(table: TableDef, row: unknown, given: unknown): Request {
  const options = optionsOf(table.name, 'upsert', given, [
    'target',
    'update',
    'returning',
    ...CHANGE_OPTIONS,
  ]);
  if (CHANGE_OPTIONS.some((option) => options[option] !== undefined))
    return updateOrInsert(table, row, options);
  return insertOne(table, row, options, overwriting(table, options));
}

export function insertMany(table: TableDef, rows: unknown, given: unknown): Request {
  const options = optionsOf(table.name, 'insertMany', given, ['skipExisting', 'returning', 'expect']);
  const { skipExisting = false } = options;
  if (skipExisting === false) return inserting(table, listOf(table.name, 'The rows', rows), false, options);
  const target = skipExisting === true ? EMPTY : conflictTarget(table, 'skipExisting', skipExisting);
  return inserting(table, listOf(table.name, 'The rows', rows), false, options, {
    target,
    action: { Ignore: null },
  });
}

export function upsertMany(table: TableDef, rows: unknown, given: unknown): Request {
  const options = optionsOf(table.name, 'upsertMany', given, ['target', 'update', 'returning', 'expect']);
  return inserting(table, listOf(table.name, 'The rows', rows), false, options, overwriting(table, options));
}
