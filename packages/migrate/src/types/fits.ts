import type { SqlEngine } from '#engine';
import { DECIMAL_DIGITS, type ValueType } from '#schema';
import { quoteName } from '../sql/names.ts';
import { RANGES, storageOf } from './declared-type.ts';

const hex = (digits: number): string => '[0-9a-f]'.repeat(digits);
const DAY = '[0-9][0-9][0-9][0-9]-[0-9][0-9]-[0-9][0-9]';
export const UNITS_PER_SECOND = { seconds: 1, milliseconds: 1_000, microseconds: 1_000_000 } as const;

/** An SQL condition: `value`, which is not NULL, is a stored form of the type. */
export function fits(type: ValueType, value: string): string {
  const is = (storageClass: string): string => `typeof(${value}) = '${storageClass}'`;
  const isNumber = `typeof(${value}) IN ('integer', 'real')`;
  const storage = storageOf(type);

  switch (type.kind) {
    case 'uint64':
    case 'nat': {
      const length = type.kind === 'uint64' ? '= 9' : '>= 9';
      return `${is('integer')} AND ${value} >= 0 OR ${is('blob')} AND length(${value}) ${length}`;
    }
    case 'int64':
      return is('integer');
    case 'int8':
    case 'int16':
    case 'int32':
    case 'uint8':
    case 'uint16':
    case 'uint32':
    case 'boolean':
      return `${is('integer')} AND ${value} BETWEEN ${(RANGES[type.kind] ?? []).join(' AND ')}`;
    case 'float':
      return `${isNumber} AND CAST(${value} AS REAL) = ${value}`;
    case 'text':
      return is('text');
    case 'json':
      return `NOT ${is('blob')} AND json_valid(${value})`;
    case 'principal':
      return `${is('blob')} AND length(${value}) <= 29`;
    case 'uuid':
      return storage === 'text'
        ? `${is('text')} AND ${value} GLOB '${[8, 4, 4, 4, 12].map(hex).join('-')}'`
        : `${is('blob')} AND length(${value}) = 16`;
    case 'decimal': {
      if (storage === 'blob') return is('blob');
      const scale = type.scale === undefined ? '' : ` AND round(${value}, ${type.scale}) = ${value}`;
      return `${isNumber} AND abs(${value} + 0.0) < 1e${(type.precision ?? DECIMAL_DIGITS.numeric) - (type.scale ?? 0)}${scale}`;
    }
    case 'date':
    case 'dateTime': {
      const isText = storage === 'text' || storage === 'iso';
      const form = isText
        ? `${is('text')} AND ${value} GLOB '${DAY}*' AND date(substr(${value}, 1, 10)) = substr(${value}, 1, 10)`
        : isNumber;
      const time = type.kind === 'date' ? `= '00:00:00'` : 'NOT NULL';
      return `${form} AND time(${timeArguments(type, value)}) ${time}`;
    }
    case 'blob':
      return is('blob');
  }
}

/** The arguments that make SQLite's date functions read a stored date. */
function timeArguments(type: ValueType, value: string): string {
  const storage = storageOf(type) ?? '';
  if (!Object.hasOwn(UNITS_PER_SECOND, storage)) return value;
  return `${value} / ${UNITS_PER_SECOND[storage as keyof typeof UNITS_PER_SECOND]}.0, 'unixepoch'`;
}

/** The values that a column of a database holds. */
export class ColumnRows {
  readonly #sql: SqlEngine;
  readonly #table: string;
  readonly value: string;

  constructor(sql: SqlEngine, table: string, column: string) {
    this.#sql = sql;
    this.#table = quoteName(table);
    this.value = quoteName(column);
  }

  /** A value that meets the condition, as an SQL literal cut short. */
  find(condition: string): string | undefined {
    const [row] = this.#sql.query(
      `SELECT substr(quote(${this.value}), 1, 60) FROM ${this.#table} WHERE ${condition} LIMIT 1`,
    ) as [string][];
    return row?.[0];
  }

  /** The greatest number, since a small one may be a placeholder. */
  findNumber(): string | undefined {
    return this.find(`typeof(${this.value}) IN ('integer', 'real') ORDER BY ${this.value} DESC`);
  }

  /** True if there is nothing but NULL. */
  isEmpty(): boolean {
    return this.find(`${this.value} NOT NULL`) === undefined;
  }

  /** A value other than NULL for which the condition does not hold. */
  exception(condition: string): string | undefined {
    return this.find(`${this.value} NOT NULL AND (${condition}) IS NOT 1`);
  }

  misfit(type: ValueType): string | undefined {
    // A date in text says what it means, so it reads back even among dates that are numbers.
    const mayBeText = (type.kind === 'date' || type.kind === 'dateTime') && this.findNumber() !== undefined;
    const forms = mayBeText ? [type, { kind: type.kind }] : [type];
    return this.exception(forms.map((form) => fits(form, this.value)).join(' OR '));
  }
}
