import { KINDS, messageOf } from '#schema';
import type { Dialog } from '../remote/connection.ts';
import { holdsText, type ColumnShape, type TableShape } from '../remote/tables.ts';
import { DEFAULT, NULL, type WireCell } from '../remote/wire-rows.ts';
import { unguardFormulas } from '../values/formulas.ts';
import { readNumber } from '../values/numbers.ts';
import { readCell, type Spelling } from '../values/read-cell.ts';
import { counted } from '../wording.ts';
import { ColumnStyles, unwrapped } from './column-styles.ts';
import { parseFile } from './parse-file.ts';
import { LineError, shown, type ParsedCell, type ReadOptions, type TextCell } from './parsed-row.ts';

export interface FileRow {
  readonly line: number;
  /** One for each column that can be written. */
  readonly cells: readonly WireCell[];
}

interface ColumnStyle {
  readonly spelling: Spelling;
  readonly removesApostrophes: boolean;
}

/** Words that cannot be a value of any kind but text and JSON. */
const NO_VALUE = /^\s*(?:null|\\N|N\/?A)?\s*$/i;

export const writableNames = ({ columns }: TableShape): string[] =>
  columns.filter(({ computed }) => !computed).map(({ name }) => name);

/**
 * Reads a file through once, to learn how each column is written. The function that it returns reads the rows, one at
 * a time, as often as it is called. An error names the file, the line and the cause.
 */
export async function openFile(
  path: string,
  table: TableShape,
  options: ReadOptions,
  dialog?: Dialog,
): Promise<() => AsyncGenerator<FileRow>> {
  const inFile = (cause: unknown): never => {
    throw cause instanceof LineError ? new Error(`${path}, ${cause.message}`, { cause }) : cause;
  };
  const file = await parseFile(path, table, options).catch(inFile);
  const styles = new ColumnStyles(table, file, options);
  const progress = dialog?.progress();
  try {
    let count = 0;
    for await (const row of file.rows()) {
      styles.observe(row);
      if (++count % 1000 === 0) progress?.(`Read ${counted(count, 'row')}`);
    }
  } catch (cause) {
    inFile(cause);
  }
  for (const note of [...file.notes, ...styles.notes()]) dialog?.note(note);
  const { removesApostrophes } = styles;
  const columnStyles = styles.spellings().map((spelling) => ({ spelling, removesApostrophes }));

  return async function* () {
    try {
      for await (const { line, fields } of file.rows()) {
        const cells = table.columns.flatMap((column, index) =>
          column.computed ? [] : [cellOf(column, fields[index], line, columnStyles[index] as ColumnStyle)],
        );
        yield { line, cells };
      }
    } catch (cause) {
      inFile(cause);
    }
  };
}

/** The rows of a file, for a caller that reads them once. */
export async function* fileRows(
  path: string,
  table: TableShape,
  options: ReadOptions,
  dialog?: Dialog,
): AsyncGenerator<FileRow> {
  yield* (await openFile(path, table, options, dialog))();
}

function valueOf(column: ColumnShape, { text, isNumber }: TextCell, style: ColumnStyle): WireCell {
  if (holdsText(column))
    return readCell(column, style.removesApostrophes ? unguardFormulas(text) : text, style.spelling);
  if (!isNumber) return readCell(column, unwrapped(text), style.spelling);
  const spelling: Spelling = { ...style.spelling, decimal: 'point' };
  // As a number of the format's own, 1e21 is exact: no spreadsheet has rounded it.
  return readCell(column, KINDS[column.kind].range ? readNumber(text, spelling) : text, spelling);
}

function cellOf(
  column: ColumnShape,
  field: ParsedCell | undefined,
  line: number,
  style: ColumnStyle,
): WireCell {
  const { name, kind, nullable, hasDefault } = column;
  const isText = kind === 'text';
  if (
    typeof field === 'object' &&
    (isText || (kind === 'json' ? field.text !== '' : !NO_VALUE.test(field.text)))
  ) {
    try {
      return valueOf(column, field, style);
    } catch (cause) {
      throw new LineError(line, `${name}: ${shown(field.text)} ${messageOf(cause)}.`, { cause });
    }
  }
  if (nullable) return field === undefined ? DEFAULT : NULL;
  if (hasDefault) return DEFAULT;
  if (isText && field === 'blank' && !column.enumValues) return { Text: '' };
  throw new LineError(line, `${name} needs a value: it has no default, and cannot be null.`);
}
