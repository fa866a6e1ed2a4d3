import { bytesToHex, hexToBytes } from '@noble/hashes/utils';
import {
  countOf,
  CURSOR_FIELD,
  invalidQuery,
  optionsOf,
  type Outcome,
  type ScalarLiteral,
  type TableDef,
} from '#schema';
import { allOf } from '#schema/filters';
import { keyValues } from './keys.ts';
import { buildQuery, ROW_OPTIONS, ROWS_OPTIONS, type BuiltQuery } from './query.ts';
import { stepOf, type CellType, type Request } from './request.ts';
import { readFirst, readRows, type AnyRow } from './rows.ts';

const SELECT_OPTIONS = [...ROWS_OPTIONS, 'expect'];
const FIRST_OPTIONS = ROWS_OPTIONS.filter((option) => option !== 'limit');
const PAGE_OPTIONS = [...ROW_OPTIONS, 'where', 'orderBy', 'search', 'highlight', 'limit', 'after'];
const ONE: ScalarLiteral = { kind: 'uint64', value: 1n };
const CURSOR_CELL: CellType = { name: CURSOR_FIELD, kind: 'blob', nullable: false };
const DEFAULT_PAGE_SIZE = 100;

function reading<Result>(
  { name }: TableDef,
  { query, cells }: BuiltQuery,
  read: (outcome: Outcome) => Result,
  expect?: unknown,
): Request<Result> {
  const operation = { Select: { table: name, query } };
  const step = expect === undefined ? { operation } : stepOf(name, operation, expect);
  return { step, writes: false, cells, read };
}

export function select(table: TableDef, given: unknown): Request<AnyRow[]> {
  const options = optionsOf(table.name, 'select', given, SELECT_OPTIONS);
  const built = buildQuery(table, options);
  return reading(table, built, ({ rows }) => readRows(built.cells, rows), options.expect);
}

export function first(table: TableDef, given: unknown): Request<AnyRow | null> {
  const built = buildQuery(table, optionsOf(table.name, 'first', given, FIRST_OPTIONS));
  built.query.limit = ONE;
  return reading(table, built, ({ rows }) => readFirst(built.cells, rows));
}

export function get(table: TableDef, key: unknown, given: unknown): Request<AnyRow | null> {
  const built = buildQuery(table, optionsOf(table.name, 'get', given, ROW_OPTIONS));
  built.query.filter = allOf(
    keyValues(table, key, 'get').map(([column, value]) => ({ Eq: [column.name, value] })),
  );
  return reading(table, built, ({ rows }) => readFirst(built.cells, rows));
}

export function exists(table: TableDef, given: unknown): Request<boolean> {
  const options = optionsOf(table.name, 'exists', given, ['where', 'search']);
  const built = buildQuery(table, { ...options, columns: [table.primaryKey[0]?.name], limit: 1 });
  return reading(table, built, ({ rows }) => rows.length > 0);
}

export function cursorLiteral(table: TableDef, cursor: unknown): ScalarLiteral {
  if (typeof cursor !== 'string' || !/^(?:[\da-f]{2})+$/.test(cursor)) {
    invalidQuery(table.name, 'after must be the `next` of an earlier page.');
  }
  return { kind: 'blob', value: hexToBytes(cursor) };
}

export function page(table: TableDef, given: unknown): Request<{ rows: AnyRow[]; next: string | null }> {
  const options = optionsOf(table.name, 'page', given, PAGE_OPTIONS);
  const size = countOf(table.name, 'limit', options.limit ?? DEFAULT_PAGE_SIZE);
  if (size === 0) invalidQuery(table.name, 'The limit of a page must be at least 1.');
  // Asking for one extra row tells whether another page follows.
  const { query, cells } = buildQuery(table, { ...options, limit: size + 1 });
  query.with_cursor = true;
  if (options.after !== undefined && options.after !== null)
    query.after = cursorLiteral(table, options.after);
  return reading(table, { query, cells: [...cells, CURSOR_CELL] }, ({ rows }) => ({
    rows: readRows(cells, rows.slice(0, size)),
    next: rows.length > size ? bytesToHex(rows[size - 1]?.[cells.length] as Uint8Array) : null,
  }));
}
