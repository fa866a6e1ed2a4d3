import { parse } from 'csv-parse/sync';
import type { ColumnNames } from './column-names.ts';
import { LineError } from './parsed-row.ts';

export interface CsvHeader {
  readonly line: number;
  /** The offset in the file's text at which the rows start. */
  readonly end: number;
  readonly delimiter: string;
  readonly names: readonly string[];
  /** The names have spaces around them, as in `id, name`. Spaces around values are then dropped too. */
  readonly isPadded: boolean;
  readonly isAllQuoted: boolean;
}

const DELIMITERS = [',', ';', '\t', '|'];
const MOST_TITLE_LINES = 50;

function namesIn(line: string, delimiter: string): { name: string; quoted: boolean }[] {
  try {
    const cast = (name: string, { quoting }: { quoting: boolean }): unknown => ({ name, quoted: quoting });
    const [names] = parse(line, { delimiter, trim: true, relax_quotes: true, cast }) as unknown[];
    return (names ?? []) as { name: string; quoted: boolean }[];
  } catch {
    // The line may be a title above the header, which need not be valid CSV.
    return [];
  }
}

/** The header is the line near the top that names the most columns, and it tells the delimiter. */
export function findHeader(head: string, columns: ColumnNames): CsvHeader {
  let best: CsvHeader | undefined;
  let mostFound = 0;
  let line = 0;
  for (const { 0: whole, 1: text = '', index } of head.matchAll(/([^\r\n]*)(?:\r\n?|\n|$)/g)) {
    if (++line > MOST_TITLE_LINES) break;
    for (const delimiter of DELIMITERS) {
      const cells = namesIn(text, delimiter);
      const found = new Set(cells.flatMap(({ name }) => columns.find(name) ?? [])).size;
      if (found <= mostFound) continue;
      mostFound = found;
      best = {
        line,
        end: index + whole.length,
        delimiter,
        names: cells.map(({ name }) => name),
        isPadded:
          cells.length > 1 &&
          text
            .split(delimiter)
            .slice(1)
            .every((cell) => /^ | $/.test(cell)),
        isAllQuoted: cells.every(({ quoted }) => quoted),
      };
    }
  }
  if (best) return best;
  throw new LineError(
    1,
    head.trim() === '' ? 'the file is empty.' : `no header names a column. ${columns.describe()}`,
  );
}
