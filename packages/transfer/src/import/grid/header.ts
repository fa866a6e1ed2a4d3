// A grid is a file of rows and cells under a header: CSV, PostgreSQL's text, or a sheet of a workbook.
import { counted } from '../../wording.ts';
import type { ColumnNames } from '../column-names.ts';
import { LineError } from '../parsed-row.ts';

export interface GridLine {
  readonly line: number;
  readonly texts: readonly string[];
}

export const MOST_TITLE_LINES = 50;

export const filled = ({ texts }: GridLine): string[] => texts.filter((text) => text.trim() !== '');

/** How many different columns a line names. */
export const namedBy = ({ texts }: GridLine, columns: ColumnNames): number =>
  new Set(texts.flatMap((text) => columns.find(text) ?? [])).size;

/**
 * The header among a file's first lines. It is the one that names the most columns, unless a narrower header comes
 * before it, as when two files have been joined. Undefined if no line names a column.
 */
export function findHeader<Line extends GridLine>(
  lines: readonly Line[],
  columns: ColumnNames,
): Line | undefined {
  const most = Math.max(0, ...lines.map((line) => namedBy(line, columns)));
  const widest = lines.find((line) => most > 0 && namedBy(line, columns) === most);
  if (!widest) return undefined;

  const isName = (text: string): boolean => columns.find(text) !== undefined || widest.texts.includes(text);
  const isHeader = (line: GridLine): boolean =>
    isMostlyNames(line, columns) ||
    (namedBy(line, columns) > 0 && (filled(line).every(isName) || filled(line)[0] === filled(widest)[0]));
  const above = lines.filter((line) => line.line < widest.line && filled(line).length > 0);
  // A line with no row under it is a title, or a heading over groups of columns.
  const earlier = above.slice(0, -1).find(isHeader);
  if (!earlier || filled(earlier).length > 1) return earlier ?? widest;
  throw new LineError(
    widest.line,
    `this is a header, and line ${earlier.line} could be one too. Delete that line if it is a title, or else import each part by itself.`,
  );
}

/** Whether a line names two columns or more, and has few other cells. */
export function isMostlyNames(line: GridLine, columns: ColumnNames): boolean {
  const named = namedBy(line, columns);
  return named >= 2 && named * 2 > filled(line).length;
}

/** Tells the user of the lines above the header, which are not imported. */
export function titleNotes(lines: readonly GridLine[], header: GridLine): string[] {
  const titles = lines.filter(
    (line) => line.line < header.line && filled(line).length > 0 && !/^sep=.?$/.test(line.texts[0] ?? ''),
  );
  return titles.length === 0
    ? []
    : [
        `The header is on line ${header.line}. Passing over ${counted(titles.length, 'line')} of text above it.`,
      ];
}
