import type { SqlEngine } from '#engine';
import type { Storage, ValueType } from '#schema';
import type { StoredColumn, StoredTable } from '../catalog/catalog.ts';
import { sameName } from '../sql/names.ts';
import { suitability } from './affinity.ts';
import { defaultValue } from './defaults.ts';
import { ColumnRows, UNITS_PER_SECOND } from './fits.ts';

const INT64: ValueType = { kind: 'int64' };
const FLOAT: ValueType = { kind: 'float' };
const TEXT: ValueType = { kind: 'text' };
const BLOB: ValueType = { kind: 'blob' };

const UNITS = Object.entries(UNITS_PER_SECOND) as [Storage, number][];
const DATE_NAME = /(^|[_ ])(date|time|timestamp|datetime)$|^date[_ ]|[_ ](at|on)$/i;
const words = (name: string): string => name.replace(/([a-z])([A-Z])/g, '$1_$2');

/**
 * What a column holds: its recorded type, or else the likeliest type that all its values fit, going by its declared
 * type, its default and its name. Undefined if its values are of several sorts.
 */
export function guessType(sql: SqlEngine, table: StoredTable, column: StoredColumn): ValueType | undefined {
  if (column.recorded !== undefined) return column.recorded;
  if (table.keyIsRowid && sameName(table.primaryKey[0] ?? '', column.name)) return INT64;

  const rows = new ColumnRows(sql, table.name, column.name);
  const candidates = [...dateTypes(sql, column, rows), ...declaredTypes(column), ...plainTypes(sql, column)];
  const fitting = candidates.filter((type) => rows.misfit(type) === undefined);
  const grades = rows.isEmpty() ? ['natural'] : ['natural', 'unusual'];
  return (
    fitting.find(
      (type) => type === TEXT || grades.includes(suitability(type, column.affinity, table.strict)),
    ) ?? fitting[0]
  );
}

function declaredTypes({ type, affinity, computed }: StoredColumn): ValueType[] {
  if (/BOOL|^BIT$|^(BIT|TINYINT)\s*\(\s*1\s*\)/i.test(type)) return [{ kind: 'boolean' }];
  if (/JSON/i.test(type)) return [{ kind: 'json' }];
  if (/UUID|GUID|UNIQUEIDENTIFIER/i.test(type))
    return [{ kind: 'uuid', storage: 'text' }, { kind: 'uuid' }, TEXT];
  // SQLite computes in floats, whatever the column declares.
  if (
    /^(DEC|(SMALL)?MONEY|CURRENCY|NUM.*,)/i.test(type) &&
    computed !== undefined &&
    !/^round\s*\(/i.test(computed)
  )
    return [FLOAT];
  if (/^(DEC|NUM|(SMALL)?MONEY|CURRENCY)/i.test(type)) return numericTypes(type);
  if (/BINARY|BYTEA|IMAGE|RAW/i.test(type) && affinity === 'NUMERIC') return [BLOB];
  if (/SERIAL|^YEAR|^LONG$|^SHORT$|^BYTE$/i.test(type)) return [INT64];
  return [];
}

function numericTypes(declared: string): ValueType[] {
  const match = /\(\s*(\d+)\s*(?:,\s*(\d+)\s*)?\)/.exec(declared);
  const [precision, scale] = [Number(match?.[1]), Number(match?.[2] ?? 0)];
  const anyDecimal: ValueType = { kind: 'decimal', storage: 'numeric', precision: 15 };
  if (match === null) return /^NUM/i.test(declared) ? [FLOAT] : [anyDecimal, FLOAT];
  if (scale === 0) return [INT64, FLOAT];
  // SQLite keeps such a column as a double, which holds 15 digits whatever precision is declared.
  const digits = Math.min(precision, 15);
  return [...(scale < digits ? [{ ...anyDecimal, precision: digits, scale }] : []), anyDecimal, FLOAT];
}

/** By affinity, or where that says little by the default. */
function plainTypes(sql: SqlEngine, column: StoredColumn): ValueType[] {
  const byAffinity = { INTEGER: INT64, REAL: FLOAT, TEXT, BLOB, NUMERIC: undefined, NONE: undefined };
  const value = defaultValue(sql, column);
  const byDefault = typeof value !== 'number' ? TEXT : Number.isInteger(value) ? INT64 : FLOAT;
  return [byAffinity[column.affinity] ?? byDefault, INT64, FLOAT, TEXT, BLOB];
}

function dateTypes(sql: SqlEngine, column: StoredColumn, rows: ColumnRows): ValueType[] {
  const isDeclared = /DATE|TIMESTAMP/i.test(column.type);
  const defaultsToNow = /CURRENT_(DATE|TIMESTAMP)|'now'|unixepoch|julianday/i.test(column.defaultSql ?? '');
  if (!isDeclared && !defaultsToNow && !DATE_NAME.test(words(column.name))) return [];

  const row = rows.findNumber() ?? rows.find(`${rows.value} NOT NULL`);
  const sample =
    row === undefined ? defaultValue(sql, column) : row.startsWith("'") ? row.slice(1, -1) : Number(row);
  const isDay = /^DATE$/i.test(column.type) || (!isDeclared && /^\d{4}-\d\d-\d\d$/.test(String(sample)));
  if (row === undefined && !defaultsToNow && !isDeclared) return [];

  const storage = storageOfSample(sample, column, isDeclared && (row !== undefined || !defaultsToNow));
  if (storage === undefined) return [];
  const instant: ValueType = { kind: 'dateTime', storage };
  const keepsNoTime = isDay && (row !== undefined || !/ |T/.test(String(sample)));
  return keepsNoTime && storage === 'text' ? [{ kind: 'date', storage }, instant] : [instant];
}

/** With `isCertain` the column is known to hold dates; otherwise a number must be a time from 1989 to 2103. */
function storageOfSample(
  value: unknown,
  { affinity }: StoredColumn,
  isCertain: boolean,
): Storage | undefined {
  if (typeof value === 'string' && /^\d{4}-\d\d-\d\d/.test(value))
    return value.includes('T') ? 'iso' : 'text';
  if (typeof value !== 'number') return isCertain ? (affinity === 'INTEGER' ? 'seconds' : 'text') : undefined;

  if (value > 2_300_000 && value < 2_600_000 && (isCertain || affinity === 'REAL')) return 'julian';
  // A number such as 20260131 is a day, in a form that has no storage.
  if (/^(19|20)\d{6}$/.test(String(value))) return undefined;
  const unit = UNITS.find(([, perSecond]) => Math.abs(value) / perSecond < 1e11);
  const seconds = value / (unit?.[1] ?? 1);
  return isCertain || (seconds > 6e8 && seconds < 4.2e9) ? unit?.[0] : undefined;
}
