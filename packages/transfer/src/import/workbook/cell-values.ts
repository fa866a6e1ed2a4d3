import { format as formatted, getFormatDateInfo } from 'numfmt';
import type { ColumnShape } from '../../remote/tables.ts';
import { spreadsheetTime } from '../../values/date-numbers.ts';
import { dateText, dateTimeAt, dateTimeText } from '../../values/dates.ts';
import { readNumber } from '../../values/numbers.ts';
import type { ParsedCell, ReadOptions } from '../parsed-row.ts';
import type { SheetCell } from './sheet.ts';
import type { Workbook } from './workbook.ts';

/** A spreadsheet keeps this many digits of what is typed. Any more in the file are noise from binary fractions. */
const DIGITS = 15;
/** Such as 00000 for a postal code, or 000-0000: the zeros that it adds are part of what the user sees. */
const PADDED = /^(?:\\.|"[^"]*"|[-() +])*0(?:0|\\.|"[^"]*"|[-() ])*0$/;

const meanings = new Map<string, 'date' | 'time' | 'number'>();

function meaningOf(format: string): 'date' | 'time' | 'number' {
  let meaning = meanings.get(format);
  if (meaning === undefined) {
    const { type } = getFormatDateInfo(format);
    meaning = type === 'none' ? 'number' : type === 'time' ? 'time' : 'date';
    meanings.set(format, meaning);
  }
  return meaning;
}

function instantText(days: number, { countsFrom1904 }: Workbook): string {
  const instant = dateTimeAt(BigInt(spreadsheetTime(days, countsFrom1904)) * 1000n);
  return dateTimeText(instant).endsWith('T00:00:00Z')
    ? dateText(instant)
    : dateTimeText(instant).replace('T', ' ').replace('Z', '');
}

function numberValue({ text, format }: SheetCell, { kind }: ColumnShape): ParsedCell {
  if (kind === 'float') return { text, isNumber: true };
  const value = Number(text);
  if (Math.abs(value) >= 10 ** DIGITS) {
    throw new Error(
      `may have been rounded: a spreadsheet keeps ${DIGITS} digits of a number. Format the column as text, and enter it again`,
    );
  }
  if (kind === 'text' && Number.isInteger(value) && PADDED.test(format))
    return { text: formatted(format, value) };
  return {
    text: readNumber(value.toPrecision(DIGITS), { decimal: 'point', pointIsUsual: true }),
    isNumber: true,
  };
}

/** A cell's value for a column, or undefined if that is its text. Throws in words that follow the value. */
export function cellValue(
  cell: SheetCell,
  column: ColumnShape,
  workbook: Workbook,
  { dateNumbers }: ReadOptions,
): ParsedCell | undefined {
  const { type, text, format } = cell;
  if (type === 'error') throw new Error(`is a formula's error. To take it for NULL, pass --null '${text}'`);
  if (type === 'uncalculated')
    throw new Error('is a formula with no saved result. Open the workbook in a spreadsheet, and save it');
  if (type === 'boolean' && column.kind === 'json') return { text: text.toLowerCase() };
  if (type !== 'number') return undefined;

  const days = Number(text);
  if (!Number.isFinite(days)) throw new Error('is not a number');
  const meaning = meaningOf(format);
  const holdsDates = column.kind === 'date' || column.kind === 'dateTime';
  // A cell that shows only its time may still hold a date.
  const isDate =
    meaning === 'date' || (holdsDates && (meaning === 'time' ? days >= 61 : dateNumbers === 'excel'));
  if (isDate) return { text: instantText(days, workbook) };
  return meaning === 'time' ? { text: formatted('[hh]:mm:ss', days) } : numberValue(cell, column);
}
