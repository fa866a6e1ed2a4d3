// The page knows every value as text, or as null, so no number is rounded and no time is cut on the way.
import { createHash } from 'node:crypto';
import { z } from 'zod';
import { failure, messageOf } from '#schema';
import type { Filter } from '#schema/filters';
import { cellText, NULL_ADVICE, readCell, type WireCell } from '#transfer';
import type { Column, Table } from '../session.ts';

export const Values = z.array(z.tuple([z.string(), z.string().nullable()]));
/** Columns by name, each with a value. */
export type Values = z.infer<typeof Values>;

export interface Row {
  /** The values of the primary key. */
  key: Values;
  values: Values;
  /** The columns of which only the start is given. */
  shortened: string[];
  /** A digest of the whole row, which an edit must present. Null if a blob was read only in part. */
  version: string | null;
}

/** How much of a long value a grid gets. */
export const PREVIEW = { characters: 300, bytes: 32 } as const;

const SPELLING = { decimal: 'point', pointIsUsual: true, dateOrders: ['ymd'] } as const;

export const textOf = (cell: WireCell): string | null => cellText(cell) ?? null;
export const columnNames = ({ columns }: Table): string[] => columns.map(({ name }) => name);

export const versionOf = (cells: readonly WireCell[]): string =>
  createHash('sha256')
    .update(JSON.stringify(cells.map(textOf)))
    .digest('base64url');

export function columnNamed(table: Table, name: string): Column {
  const column = table.columns.find((each) => each.name === name);
  if (column) return column;
  throw failure('UNKNOWN_COLUMN', `${table.name} has no column ${name}.`, { column: name });
}

export function cellOf(column: Column, text: string | null): WireCell {
  if (text === null) return { Null: null };
  try {
    return readCell(column, text, SPELLING);
  } catch (error) {
    // That advice is for the options of an import.
    const reason = messageOf(error)
      .replace(`. ${NULL_ADVICE}`, '')
      .replace(/\. Say what the number counts.*/, '');
    throw failure('INVALID_VALUE', `The value for ${column.name} ${reason}.`, { column: column.name });
  }
}

/** A value to compare with. A stored text need not be among its enum's present values. */
export const operandOf = (column: Column, text: string | null): WireCell =>
  cellOf({ ...column, enumValues: undefined }, text);

/** It refuses a part of a key, which could match many rows. */
export function keyCell(table: Table, key: Values, name: string): WireCell {
  const text = new Map(key).get(name);
  if (text === undefined) throw failure('INVALID_QUERY', `The key of a row of ${table.name} needs ${name}.`);
  return operandOf(columnNamed(table, name), text);
}

export const keyFilter = (table: Table, key: Values): Filter<unknown> => ({
  AllOf: table.primaryKey.map((name) => ({ Eq: [name, keyCell(table, key, name)] })),
});

export function wholeRow(table: Table, cells: readonly WireCell[]): Row {
  const values: Values = table.columns.map(({ name }, index) => [name, textOf(cells[index] as WireCell)]);
  const key = values.filter(([name]) => table.primaryKey.includes(name));
  return { key, values, shortened: [], version: versionOf(cells.slice(0, values.length)) };
}

/** A row for the grid. Its `sliced` blobs were read to one byte more than is shown, which tells whether they go on. */
export function previewRow(table: Table, cells: readonly WireCell[], sliced: readonly string[]): Row {
  const row = wholeRow(table, cells);
  const longest = (name: string): number =>
    sliced.includes(name) ? '0x'.length + PREVIEW.bytes * 2 : PREVIEW.characters;
  const shortened = row.values
    .filter(([name, text]) => text && text.length > longest(name))
    .map(([name]) => name);
  return {
    key: row.key,
    values: row.values.map(([name, text]) => [name, text?.slice(0, longest(name)) ?? null]),
    shortened,
    version: shortened.some((name) => sliced.includes(name)) ? null : row.version,
  };
}
