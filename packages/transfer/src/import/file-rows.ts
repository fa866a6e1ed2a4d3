import { messageOf } from '#schema';
import { sizeOfFile } from '../files/chunks.ts';
import { formatOf, type FileFormat } from '../formats.ts';
import type { ColumnShape, TableShape } from '../remote/tables.ts';
import { DEFAULT, NULL, type WireCell } from '../remote/wire-rows.ts';
import { readNumber } from '../values/numbers.ts';
import { readCell } from '../values/read-cell.ts';
import { csvRows } from './csv-rows.ts';
import { jsonRows } from './json-rows.ts';
import { LineError, type ParsedCell, type ParsedRow, type ReadOptions } from './parsed-row.ts';
import { textOf } from './text-file.ts';

export interface FileRow {
  readonly line: number;
  /** One for each column that can be written. */
  readonly cells: readonly WireCell[];
}

/** Words that cannot be a value of any kind but text and JSON. */
const NO_VALUE = /^\s*(?:null|\\N|N\/?A)?\s*$/i;
const LONGEST_SHOWN = 60;

export const writableNames = ({ columns }: TableShape): string[] =>
  columns.filter(({ computed }) => !computed).map(({ name }) => name);

/** The rows of a CSV, JSON or JSON Lines file, one at a time. An error names the file, the line and the cause. */
export async function* fileRows(
  path: string,
  table: TableShape,
  options: ReadOptions,
): AsyncGenerator<FileRow> {
  const isEmpty = sizeOfFile(path) === 0;
  const text = textOf(path, options.encoding);
  try {
    const format = options.format ?? formatOf(path) ?? formatByContent(path, options);
    if (isEmpty && format !== 'jsonl') throw new LineError(1, 'the file is empty.');
    for await (const row of (format === 'csv' ? csvRows : jsonRows)(text, table, options)) {
      const cells = table.columns.flatMap((column, index) =>
        column.computed ? [] : [cellOf(column, row.fields[index], row, options)],
      );
      yield { line: row.line, cells };
    }
  } catch (cause) {
    throw cause instanceof LineError ? new Error(`${path}, ${cause.message}`, { cause }) : cause;
  } finally {
    text.return(undefined);
  }
}

function formatByContent(path: string, { encoding }: ReadOptions): FileFormat {
  const [head = ''] = textOf(path, encoding);
  return /^(?:\s|\/\/.*\n)*(?:\{|\[\s*[{\]])/.test(head) ? 'json' : 'csv';
}

function cellOf(
  column: ColumnShape,
  field: ParsedCell | undefined,
  row: ParsedRow,
  options: ReadOptions,
): WireCell {
  const { name, kind, nullable, hasDefault } = column;
  const isText = kind === 'text';
  if (
    typeof field === 'object' &&
    (isText || (kind === 'json' ? field.text !== '' : !NO_VALUE.test(field.text)))
  ) {
    try {
      // A JSON number is spelled in one way, whatever the options say of text.
      const spelling = field.isNumber
        ? { ...options, decimal: 'point' as const, pointIsUsual: true }
        : { ...options, pointIsUsual: row.pointIsUsual };
      const isExact = field.isNumber && /int|nat/.test(kind);
      return readCell(column, isExact ? readNumber(field.text, spelling) : field.text, spelling);
    } catch (cause) {
      const shown =
        field.text.length > LONGEST_SHOWN ? `${field.text.slice(0, LONGEST_SHOWN)}...` : field.text;
      throw new LineError(row.line, `${name}: "${shown}" ${messageOf(cause)}.`, { cause });
    }
  }
  if (nullable) return field === undefined ? DEFAULT : NULL;
  if (hasDefault) return DEFAULT;
  if (isText && field === 'blank' && !column.enumValues) return { Text: '' };
  throw new LineError(row.line, `${name} needs a value: it has no default, and cannot be null.`);
}
