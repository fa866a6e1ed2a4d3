import { extname } from 'node:path';
import type { TableShape } from '../../remote/tables.ts';
import { unguardFormulas } from '../../values/formulas.ts';
import { ColumnNames } from '../column-names.ts';
import type { ParsedFile, ReadOptions } from '../parsed-row.ts';
import { hasByteOrderMark, headOf, textFrom } from '../text-file.ts';
import { findCsvHeader, type CsvHeader } from './csv-header.ts';
import { csvRecords } from './csv-records.ts';
import { GridReader } from './grid-reader.ts';
import { hasEscapes, postgresRecords } from './postgres-text.ts';

/**
 * An export starts with the fields' own names, between commas, and ends its lines with CRLF. The table may have changed
 * since, so an export to a file, which has a byte order mark, need not name every column.
 */
function looksExported(path: string, header: CsvHeader, table: TableShape): boolean {
  const { line, delimiter, source, isPadded } = header;
  if (line !== 1 || delimiter !== ',' || isPadded || !source.endsWith('\r\n')) return false;
  const names = header.texts.map(unguardFormulas);
  if (source.includes('"') && !names.some((name) => /[",]/.test(name))) return false;
  const columns = new ColumnNames(table);
  const isRespelled = (name: string): boolean =>
    (table.columns[columns.find(name) ?? -1]?.name ?? name) !== name;
  if (names.some(isRespelled)) return false;
  return hasByteOrderMark(path) || table.columns.every(({ name }) => names.includes(name));
}

/** A text file with a header: CSV with any delimiter, or PostgreSQL's text. */
export function parseDelimited(path: string, table: TableShape, options: ReadOptions): ParsedFile {
  const { header, notes } = findCsvHeader(headOf(path, options.encoding), table);
  const body = (): Iterable<string> => textFrom(path, options.encoding, header.end);
  const hasTabs =
    header.delimiter === '\t' || (header.texts.length === 1 && extname(path).toLowerCase() === '.tsv');
  const isPostgres =
    options.format === undefined
      ? hasTabs && !header.source.includes('"') && hasEscapes(body(), header)
      : options.format === 'postgres';
  if (isPostgres && options.format === undefined)
    notes.push("Reading backslashes as PostgreSQL's escapes. To keep them as they are, pass --format csv.");

  const isExport = !isPostgres && looksExported(path, header, table);
  const strayAdvice = isPostgres
    ? 'A tab in a value is written \\t'
    : `Put quotes around a value that holds "${header.delimiter}"`;
  return {
    notes,
    pointIsUsual: isPostgres || header.delimiter === ',',
    ...(!isPostgres && { csv: { looksExported: isExport } }),
    async *rows() {
      const reader = new GridReader(table, header, options, { isExport, strayAdvice });
      for await (const record of (isPostgres ? postgresRecords : csvRecords)(body(), header)) {
        const row = reader.read(record);
        if (row) yield row;
      }
    },
  };
}
