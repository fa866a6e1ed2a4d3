// SQLite lets a file spell a value in many ways, and Cistern reads most of them. But filters, ordering and unique
// indexes compare what is stored, so a copy gives each value the one stored form of its column.
import { typeCode, type SqlEngine } from '#engine';
import { readTable } from '#migrate';
import { DECIMAL_DIGITS, KINDS, messageOf, type Storage, type ValueType } from '#schema';
import { foldName, quote } from '#schema/sql';
import type { TableShape } from './remote/tables.ts';

/** A table's column types, by folded stored name. */
export type ColumnTypes = ReadonlyMap<string, ValueType>;

/** How SQLite turns each way of counting time into text, with ? for the number. */
const COUNTS: Partial<Record<Storage, string>> = {
  julian: '?',
  seconds: "?, 'unixepoch'",
  milliseconds: "? / 1e3, 'unixepoch'",
  microseconds: "? / 1e6, 'unixepoch'",
};

/**
 * The types that the canister describes, or else those that a generated migration has recorded in the table's SQL:
 * the canister describes only the tables that the caller has a right over.
 */
export function columnTypes(
  structure: SqlEngine,
  table: string,
  described: readonly TableShape[],
): ColumnTypes {
  const types = new Map<string, ValueType>();
  for (const { name, recorded } of readTable(structure, table)?.columns ?? [])
    if (recorded) types.set(foldName(name), recorded);
  const shape = described.find(({ storedName }) => foldName(storedName) === foldName(table));
  for (const { storedName, kind, storage } of shape?.columns ?? []) {
    const recorded = types.get(foldName(storedName));
    // A canister of the first release does not say its stored forms.
    if (storage === undefined && (kind === 'decimal' || KINDS[kind].storages)) continue;
    if (recorded?.kind === kind && recorded.storage === storage) continue;
    const precision =
      kind === 'decimal' ? DECIMAL_DIGITS[storage === 'blob' ? 'blob' : 'numeric'] : undefined;
    types.set(foldName(storedName), { kind, storage, precision });
  }
  return types;
}

/** SQL for a column's value in its stored form. It fails on a value that is not of the type. */
export function respelled(column: string, type: ValueType | undefined): string {
  if (type === undefined) return quote(column);
  return `cistern_convert(${quote(column)}, ${typeCode(type)}, ${typeCode(type)})`;
}

/** The unit in which a number is a time of our own age. */
function likelyUnit(count: number): Storage | undefined {
  if (count > 2_300_000 && count < 2_600_000) return 'julian';
  if (count < 1e8 || count >= 1e17) return undefined;
  return count < 1e11 ? 'seconds' : count < 1e14 ? 'milliseconds' : 'microseconds';
}

/** What to tell of a column whose dates are numbers of another unit than its field's. */
export function unitAdvice(
  source: SqlEngine,
  table: string,
  column: string,
  type: ValueType,
): string | undefined {
  if (type.kind !== 'date' && type.kind !== 'dateTime') return undefined;
  const value = quote(column);
  const isNumber = `${value} NOT GLOB '*[^0-9.]*'`;
  const greatest = source.query(`SELECT max(${value} + 0.0) FROM ${quote(table)} WHERE ${isNumber}`)[0]?.[0];
  const unit = likelyUnit(Number(greatest));
  if (unit === undefined || unit === type.storage) return undefined;
  const text = `datetime(${COUNTS[unit]?.replace('?', value) ?? ''}, 'subsec')`;
  return (
    `${table}.${column} holds numbers such as ${String(greatest)}, which look like ${unit === 'julian' ? 'Julian days' : `${unit} since 1970`}, ` +
    `and its field has storage: '${type.storage ?? 'text'}'. Give the field storage: '${unit}', deploy that, and restore again. ` +
    `Or turn them into text in a copy of the file: UPDATE ${quote(table)} SET ${value} = ${text} WHERE ${isNumber}`
  );
}

/** Why a column cannot be respelled, with a value that shows it. Undefined if it can. */
export function misfitOf(
  source: SqlEngine,
  table: string,
  column: string,
  type: ValueType,
): string | undefined {
  const firstRows = `SELECT ${quote(column)} FROM ${quote(table)} NOT INDEXED LIMIT ?`;
  const faultIn = (rows: number): string | undefined => {
    try {
      source.query(`SELECT count(${respelled(column, type)}) FROM (${firstRows})`, [rows]);
      return undefined;
    } catch (error) {
      return messageOf(error).replace('A column that is converted', 'it').replace(/\.$/, '');
    }
  };
  let [good, bad] = [0, Number(source.query(`SELECT count(*) FROM ${quote(table)}`)[0]?.[0])];
  const fault = faultIn(bad);
  if (fault === undefined) return undefined;
  const advice = unitAdvice(source, table, column, type);
  if (advice !== undefined) return advice;
  // The engine does not say which row it failed on, so that is found by halving.
  while (bad - good > 1) {
    const middle = Math.floor((good + bad) / 2);
    if (faultIn(middle) === undefined) good = middle;
    else bad = middle;
  }
  const [[example] = []] = source.query(
    `SELECT substr(quote(${quote(column)}), 1, 60) FROM (${firstRows} OFFSET ?)`,
    [1, good],
  );
  const remedy = fault.includes('finer')
    ? "A field with storage: 'text' keeps microseconds"
    : 'Correct it in a copy of the file, or load the table with `cistern import`, which reads more spellings';
  return `${table}.${column} does not fit its field: ${fault}, such as ${String(example)}. ${remedy}`;
}
