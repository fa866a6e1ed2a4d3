import { sizeOfFile } from '../files/chunks.ts';
import { formatOf, type ImportFormat } from '../formats.ts';
import type { TableShape } from '../remote/tables.ts';
import { parseDelimited } from './grid/delimited-file.ts';
import { parseJson } from './json/json-rows.ts';
import { LineError, type ParsedFile, type ReadOptions } from './parsed-row.ts';
import { headOf, isZip } from './text-file.ts';

function formatOfFile(path: string, { format, encoding }: ReadOptions): ImportFormat {
  if (format !== undefined) return format;
  if (isZip(path)) return 'xlsx';
  return (
    formatOf(path) ?? (/^(?:\s|\/\/.*\n)*(?:\{|\[\s*[{\]])/.test(headOf(path, encoding)) ? 'json' : 'csv')
  );
}

/** Works out a file's format, by the options, its name or its start. */
export async function parseFile(path: string, table: TableShape, options: ReadOptions): Promise<ParsedFile> {
  const isEmpty = sizeOfFile(path) === 0;
  const format = formatOfFile(path, options);
  if (isEmpty && format !== 'jsonl') throw new LineError(1, 'the file is empty.');
  if (options.sheet !== undefined && format !== 'xlsx')
    throw new Error(`--sheet is for a workbook, and ${path} is none.`);
  if (format === 'json' || format === 'jsonl') return parseJson(path, table, options);
  if (options.rowsAt !== undefined) throw new Error(`--rows-at is for JSON, and ${path} is not.`);
  if (format !== 'xlsx') return parseDelimited(path, table, options);
  // Its libraries take a while to load, which other files need not wait for.
  const { parseWorkbook } = await import('./workbook/workbook-rows.ts');
  return parseWorkbook(path, table, options);
}
