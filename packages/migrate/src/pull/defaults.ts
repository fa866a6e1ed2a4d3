import type { SqlEngine, SqlValue } from '#engine';
import type { ValueType } from '#schema';
import { keyword, sourceOf, splitAtCommas, tokenize, unbracketed } from '#schema/sql';
import type { StoredColumn } from '../catalog/catalog.ts';
import { sameExpression } from '../sql/names.ts';
import { RANGES } from '../types/declared-type.ts';
import { defaultExpression, defaultValue, isConstant, nowSql, uuidSql } from '../types/defaults.ts';
import { fits } from '../types/fits.ts';
import { stringSource, type Options } from './typescript-text.ts';

const NOW_SPELLINGS = [
  'CURRENT_TIMESTAMP',
  'CURRENT_DATE',
  ...['datetime', 'date', 'unixepoch', 'julianday'].flatMap((name) => [`${name}()`, `${name}('now')`]),
  "strftime('%s', 'now')",
];

/** The option that gives a field its column's default. A default that the field could not read back is left out. */
export function defaultOption(sql: SqlEngine, column: StoredColumn, type: ValueType): Options {
  const stored = column.defaultSql;
  if (stored === undefined) return {};
  const isTime = type.kind === 'date' || type.kind === 'dateTime';
  const isOneOf = (spellings: string[]): boolean => spellings.some((other) => sameExpression(other, stored));
  if (isTime && isOneOf([nowSql(type), ...(column.recorded ? [] : NOW_SPELLINGS)])) return { default: 'now' };
  if (type.kind === 'uuid' && isOneOf([uuidSql(type)])) return { default: 'uuid' };

  const expression = defaultExpression(stored);
  const result = defaultValue(sql, column);
  if (result === null || sql.query(`SELECT ${fits(type, '?1')}`, [result])[0]?.[0] !== 1) return {};
  const literal = isConstant(stored) ? literalSource(type, result) : undefined;
  return literal === undefined
    ? { defaultSql: stringSource(sourceOf(expression, unbracketed(tokenize(expression)))) }
    : { default: literal };
}

function literalSource({ kind }: ValueType, value: SqlValue): string | undefined {
  if (value instanceof Uint8Array) return undefined;
  const text = String(value);
  if (kind === 'boolean') return String(value === 1);
  if (kind in RANGES) return /64|nat/.test(kind) ? `${text}n` : text;
  if (kind === 'float') return Number.isFinite(value) ? text : undefined;
  return kind === 'text' || (kind === 'decimal' && !text.includes('e')) ? stringSource(text) : undefined;
}

/** The values of a column's own `CHECK (name IN ('a', 'b'))`. */
export function enumValues({ name, clauses }: StoredColumn): string[] | undefined {
  if (clauses.some(({ kind }) => kind === 'collate')) return undefined;
  for (const { kind, tokens } of clauses) {
    const [subject, operator, list, ...rest] = tokens.at(-1)?.children ?? [];
    if (kind !== 'check' || subject?.value !== name || keyword(operator) !== 'IN' || rest.length > 0)
      continue;
    const items = splitAtCommas(list?.children ?? []);
    if (items.every(([item, more]) => item?.kind === 'string' && more === undefined)) {
      return [...new Set(items.map(([item]) => item?.value ?? ''))];
    }
  }
  return undefined;
}
