import { stringify } from 'csv-stringify/sync';
import type { FileFormat } from '../formats.ts';
import type { WireCell } from '../remote/wire-rows.ts';
import { guardFormulas } from '../values/formulas.ts';
import { cellText, jsonRow } from '../values/write-cell.ts';

/** The text of a file, in three parts. `isFirst` says that no row has been written yet. */
export interface RowWriter {
  readonly start: string;
  rows(rows: readonly (readonly WireCell[])[], isFirst: boolean): string;
  readonly end: string;
}

const NUMBER = /^-?\d+(?:\.\d+)?(?:e[+-]\d+)?$/;

function csvCell(cell: WireCell): string | null {
  const text = cellText(cell);
  if (text === undefined) return null;
  return !('Text' in cell) && NUMBER.test(text) ? text : guardFormulas(text);
}

function csvWriter(names: readonly string[]): RowWriter {
  // Text is quoted where an import could otherwise take it for NULL, an empty row or a repeated header.
  const marked = (value: string): { value: string; quoted: boolean; quoted_empty: boolean } => ({
    value,
    quoted: value === names[0] || /^\s+$|[\r\n;\t]/.test(value),
    quoted_empty: value === '',
  });
  const options = { record_delimiter: '\r\n', cast: { string: marked } };
  return {
    start: stringify([names.map(guardFormulas)], { record_delimiter: '\r\n' }),
    rows: (rows) =>
      stringify(
        rows.map((row) => row.map(csvCell)),
        options,
      ),
    end: '',
  };
}

export function writerFor(format: FileFormat, names: readonly string[]): RowWriter {
  if (format === 'csv') return csvWriter(names);
  const object = (row: readonly WireCell[]): string => jsonRow(names, row, 'strings');
  if (format === 'jsonl')
    return { start: '', rows: (rows) => rows.map((row) => `${object(row)}\n`).join(''), end: '' };
  return {
    start: '[',
    rows: (rows, isFirst) =>
      rows.map((row, index) => `${isFirst && index === 0 ? '' : ','}\n${object(row)}`).join(''),
    end: '\n]\n',
  };
}
