import { parse } from 'csv-parse/sync';
import type { TableShape } from '../../remote/tables.ts';
import { ColumnNames } from '../column-names.ts';
import { LineError } from '../parsed-row.ts';
import { findHeader, MOST_TITLE_LINES, namedBy, titleNotes, type GridLine } from './header.ts';

export interface CsvHeader extends GridLine {
  /** The line as it is in the file, with its line break. */
  readonly source: string;
  /** The offset in the file's text at which the rows start. */
  readonly end: number;
  readonly delimiter: string;
  /** The names have spaces around them, as in `id, name`. Spaces around values are then dropped too. */
  readonly isPadded: boolean;
  readonly isAllQuoted: boolean;
}

const DELIMITERS = [',', ';', '\t', '|'];

function cellsIn(line: string, delimiter: string): { text: string; quoted: boolean }[] {
  try {
    const cast = (text: string, { quoting }: { quoting: boolean }): unknown => ({ text, quoted: quoting });
    const [cells] = parse(line, { delimiter, trim: true, relax_quotes: true, cast }) as unknown[];
    return (cells ?? []) as { text: string; quoted: boolean }[];
  } catch {
    // The line may be a title above the header, which need not be valid CSV.
    return [{ text: line, quoted: false }];
  }
}

function asHeader(source: string, line: number, start: number, delimiter: string): CsvHeader {
  const text = source.replace(/[\r\n]+$/, '');
  const cells = cellsIn(text, delimiter);
  const padded = text.split(delimiter).slice(1);
  return {
    line,
    texts: cells.map((cell) => cell.text),
    source,
    end: start + source.length,
    delimiter,
    isPadded: cells.length > 1 && padded.every((cell) => /^ | $/.test(cell)),
    isAllQuoted: cells.every(({ quoted }) => quoted),
  };
}

/** Finds the header in the start of a file. The delimiter is the one with which it names the most columns. */
export function findCsvHeader(head: string, table: TableShape): { header: CsvHeader; notes: string[] } {
  const columns = new ColumnNames(table);
  const lines: CsvHeader[] = [];
  for (const { 0: source, index } of head.matchAll(/[^\r\n]*(?:\r\n?|\n|$)/g)) {
    if (lines.length === MOST_TITLE_LINES) break;
    const readings = DELIMITERS.map((delimiter) => asHeader(source, lines.length + 1, index, delimiter));
    lines.push(
      readings.reduce((best, each) => (namedBy(each, columns) > namedBy(best, columns) ? each : best)),
    );
  }
  const header = findHeader(lines, columns);
  if (header) return { header, notes: titleNotes(lines, header) };
  throw new LineError(
    1,
    head.trim() === '' ? 'the file is empty.' : `no header names a column. ${columns.describe()}`,
  );
}
