import { messageOf } from '#schema';
import type { ColumnShape, TableShape } from '../../remote/tables.ts';
import { ColumnNames } from '../column-names.ts';
import { GridReader, type GridRow } from '../grid/grid-reader.ts';
import { findHeader, MOST_TITLE_LINES, namedBy, titleNotes, type GridLine } from '../grid/header.ts';
import {
  LineError,
  shown,
  type ParsedCell,
  type ParsedFile,
  type ParsedRow,
  type ReadOptions,
} from '../parsed-row.ts';
import { Archive } from './archive.ts';
import { cellValue } from './cell-values.ts';
import { readSheet, type SheetRow } from './sheet.ts';
import { readWorkbook, type Sheet, type Workbook } from './workbook.ts';

interface SheetStart {
  readonly sheet: Sheet;
  readonly lines: readonly GridLine[];
}

const RULES = { hasShortRows: true, strayAdvice: '' };

const gridLine = ({ line, cells }: SheetRow): GridLine => ({
  line,
  texts: Array.from(cells, (cell) => cell?.text ?? ''),
});

const listed = (sheets: readonly Sheet[]): string => sheets.map(({ name }) => `"${name}"`).join(', ');

const unreadable = (path: string, cause: unknown): unknown =>
  cause instanceof LineError
    ? cause
    : new Error(
        `${path} cannot be read as an .xlsx workbook: ${messageOf(cause).replace(/\.$/, '')}. Save the sheet as .xlsx or CSV.`,
        { cause },
      );

/** The workbook, and the first rows of each sheet. */
async function readStarts(path: string): Promise<[Workbook, SheetStart[]]> {
  using archive = await Archive.open(path);
  const workbook = await readWorkbook(archive);
  const starts: SheetStart[] = [];
  for (const sheet of workbook.sheets) {
    const lines: GridLine[] = [];
    for await (const row of readSheet(archive, workbook, sheet)) {
      if ('range' in row || lines.push(gridLine(row)) === MOST_TITLE_LINES) break;
    }
    starts.push({ sheet, lines });
  }
  return [workbook, starts];
}

/** The sheet that the user names; or else the only one that names a column, or the one that is named after the table. */
function chooseSheet(
  path: string,
  starts: readonly SheetStart[],
  table: TableShape,
  wanted?: string,
): SheetStart {
  const called = (among: readonly SheetStart[], ...names: string[]): SheetStart | undefined =>
    among.find(({ sheet }) => names.some((name) => name.toLowerCase() === sheet.name.toLowerCase()));
  if (wanted !== undefined) {
    const found = called(starts, wanted);
    if (found) return found;
    throw new Error(`${path} has no sheet "${wanted}". It has: ${listed(starts.map(({ sheet }) => sheet))}.`);
  }
  const columns = new ColumnNames(table);
  const fitting = starts.filter(
    ({ sheet, lines }) => !sheet.isHidden && lines.some((line) => namedBy(line, columns) > 0),
  );
  const chosen = fitting.length > 1 ? called(fitting, table.name, table.storedName) : fitting[0];
  if (chosen) return chosen;
  if (fitting.length === 0) throw new LineError(1, `no header names a column. ${columns.describe()}`);
  throw new Error(
    `Several sheets of ${path} could hold the rows: ${listed(fitting.map(({ sheet }) => sheet))}. Say which with --sheet.`,
  );
}

function gridRow(row: SheetRow, workbook: Workbook, options: ReadOptions): GridRow {
  const valueAt = (index: number, column: ColumnShape): ParsedCell | undefined => {
    const cell = row.cells[index];
    try {
      return cell && cellValue(cell, column, workbook, options);
    } catch (cause) {
      throw new LineError(row.line, `${column.name}: ${shown(cell?.text ?? '')} ${messageOf(cause)}.`, {
        cause,
      });
    }
  };
  return { ...gridLine(row), isMarked: () => false, valueAt };
}

/** One sheet of an .xlsx file. Only the workbook's shared texts are kept in memory. */
export async function parseWorkbook(
  path: string,
  table: TableShape,
  options: ReadOptions,
): Promise<ParsedFile> {
  const [workbook, starts] = await readStarts(path).catch((cause: unknown) => {
    throw unreadable(path, cause);
  });
  const { sheet, lines } = chooseSheet(path, starts, table, options.sheet);
  const columns = new ColumnNames(table);
  const header = findHeader(lines, columns);
  if (!header) throw new LineError(1, `no header names a column. ${columns.describe()}`);

  async function* rows(headerLine: GridLine): AsyncGenerator<ParsedRow> {
    const reader = new GridReader(table, headerLine, options, RULES);
    try {
      using archive = await Archive.open(path);
      for await (const found of readSheet(archive, workbook, sheet)) {
        if (!('range' in found)) {
          const row = found.line > headerLine.line && reader.read(gridRow(found, workbook, options));
          if (row) yield row;
        } else if (
          found.firstLine > headerLine.line &&
          found.lastLine > found.firstLine &&
          reader.isUsed(found.column)
        ) {
          throw new LineError(
            found.firstLine,
            `the cells ${found.range} are merged, so only the first row has their value. Unmerge them, and fill each.`,
          );
        }
      }
    } catch (cause) {
      throw unreadable(path, cause);
    }
  }
  const isChosen = starts.length > 1 && options.sheet === undefined;
  return {
    rows: () => rows(header),
    pointIsUsual: false,
    notes: [...(isChosen ? [`Reading the sheet "${sheet.name}".`] : []), ...titleNotes(lines, header)],
  };
}
