import { Format, SqliteError, type Engine, type SqlEngine, type SqlValue } from '#engine';
import type { ColumnDef, ScalarLiteral, ValueType } from '#schema';
import { keyword, tokenize, unbracketed } from '#schema/sql';
import type { StoredColumn } from '../catalog/catalog.ts';
import { literalSql } from '../sql/names.ts';
import type { Affinity } from './affinity.ts';
import { storageOf } from './declared-type.ts';

const UUID_TEXT =
  "lower(format('%s-%s-4%.3s-%x%.3s-%s', hex(randomblob(4)), hex(randomblob(2)), hex(randomblob(2)), " +
  '8 + (random() & 3), hex(randomblob(2)), hex(randomblob(6))))';
const MILLISECONDS = "CAST(round(unixepoch('subsec') * 1000) AS INTEGER)";
const VALUE_WORDS = /^(NULL|TRUE|FALSE|CURRENT_(DATE|TIME|TIMESTAMP))$/;

/** What follows DEFAULT for a field. Rows that SQL inserts, and old rows of a new column, get this value. */
export function defaultSql(engine: Engine, column: ColumnDef): string | undefined {
  switch (column.default?.from) {
    case 'literal':
      return column.default.literal.kind === 'null'
        ? undefined
        : literalSql(storedValue(engine, column.default.literal, column));
    case 'now':
      return nowSql(column);
    case 'uuid':
      return uuidSql(column);
    case 'sql':
      return `(${column.default.sql})`;
    default:
      return undefined;
  }
}

export function uuidSql(type: ValueType): string {
  return storageOf(type) === 'blob' ? `(unhex(${UUID_TEXT}, '-'))` : `(${UUID_TEXT})`;
}

export function nowSql(type: ValueType): string {
  const day = type.kind === 'date' ? "'now', 'start of day'" : '';
  const milliseconds = day === '' ? MILLISECONDS : `unixepoch(${day}) * 1000`;
  switch (storageOf(type)) {
    case 'iso':
      return `(strftime('%Y-%m-%dT%H:%M:%fZ', ${day || "'now'"}))`;
    case 'seconds':
      return `(unixepoch(${day}))`;
    case 'milliseconds':
      return `(${milliseconds})`;
    case 'microseconds':
      return `(${milliseconds} * 1000)`;
    case 'julian':
      return `(julianday(${day}))`;
    default:
      return day === '' ? 'CURRENT_TIMESTAMP' : 'CURRENT_DATE';
  }
}

/** The kernel does the converting, so that a default is stored exactly as an inserted value is. */
function storedValue({ values }: Engine, literal: ScalarLiteral, target: ColumnDef): SqlValue {
  const statement = values.prepare({ sql: 'SELECT ?1', params: [{ from: 'constant', literal, target }] });
  try {
    statement.run(Format.Values);
    return values.takeRows()[0]?.[0] as SqlValue;
  } finally {
    statement.dispose();
  }
}

/** A stored default as an expression. After DEFAULT, SQLite takes a lone name for a string. */
export function defaultExpression(stored: string): string {
  const [token, ...rest] = tokenize(stored);
  const isName = token?.kind === 'quoted' || (token?.kind === 'word' && !VALUE_WORDS.test(keyword(token)));
  return isName && rest.length === 0 ? literalSql(token.value) : `(${stored}\n)`;
}

/** A column's default as it would be stored now. Null if it has none, or one that SQLite cannot work out. */
export function defaultValue(sql: SqlEngine, { defaultSql: stored, affinity }: StoredColumn): SqlValue {
  return stored === undefined ? null : evaluate(sql, stored, affinity);
}

export function evaluate(sql: SqlEngine, stored: string, affinity: Affinity): SqlValue {
  const cast = `CAST(v AS ${affinity === 'TEXT' ? 'TEXT' : 'NUMERIC'})`;
  // Like a column's affinity, this converts only where the value stays the same.
  const value = affinity === 'NONE' || affinity === 'BLOB' ? 'v' : `iif(${cast} = v, ${cast}, v)`;
  try {
    const query = `WITH once AS MATERIALIZED (SELECT ${defaultExpression(stored)} AS v) SELECT ${value} FROM once`;
    return sql.query(query)[0]?.[0] ?? null;
  } catch (error) {
    // CREATE TABLE accepts a default that calls another database's function.
    if (error instanceof SqliteError) return null;
    throw error;
  }
}

/** True for a number, a string, a blob or a boolean, as opposed to an expression or the time. */
export function isConstant(stored: string): boolean {
  const tokens = unbracketed(tokenize(stored)).filter(
    ({ kind, value }, i) => !(i === 0 && kind === 'symbol' && '+-'.includes(value)),
  );
  return tokens.length === 1 && tokens[0]?.kind !== 'group' && !keyword(tokens[0]).startsWith('CURRENT_');
}
