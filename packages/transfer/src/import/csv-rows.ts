import { pipeline, Readable } from 'node:stream';
import { CsvError, parse, type Options } from 'csv-parse';
import { parse as parseText } from 'csv-parse/sync';
import type { TableShape } from '../remote/tables.ts';
import { unguardFormulas } from '../values/formulas.ts';
import { ColumnNames } from './column-names.ts';
import { findHeader, type CsvHeader } from './csv-header.ts';
import { countLines, LineError, type ParsedCell, type ParsedRow, type ReadOptions } from './parsed-row.ts';

interface Parsed {
  readonly record: string[];
  readonly raw: string;
}

/** A row must fit one 2 MB message, and blobs double in hex. A longer record comes from a quote left open. */
const LONGEST_RECORD = 8_000_000;
const UNCLOSED = ['CSV_QUOTE_NOT_CLOSED', 'CSV_MAX_RECORD_SIZE'];

export async function* csvRows(
  text: Generator<string>,
  table: TableShape,
  options: ReadOptions,
): AsyncGenerator<ParsedRow> {
  const columns = new ColumnNames(table);
  const head = (text.next().value as string | undefined) ?? '';
  const header = findHeader(head, columns);
  const places = columns.resolve(
    header.names,
    header.line,
    (name) => name === '' || options.skipUnknown === true,
  );
  const width = header.names.findLastIndex((name) => name !== '') + 1;
  const dialect: Options = {
    delimiter: header.delimiter,
    record_delimiter: ['\r\n', '\n', '\r'],
    trim: header.isPadded,
    relax_column_count: true,
    max_record_size: LONGEST_RECORD,
  };

  for await (const [line, { record, raw }] of records(head.slice(header.end), text, dialect, header)) {
    const quoted = raw.includes('"') ? lazily(() => quotedCells(raw, dialect)) : (): boolean[] => [];
    // Quotes tell empty text from nothing, unless they are around everything.
    const isMarked = (index: number): boolean =>
      quoted()[index] === true && !(header.isAllQuoted && quoted().every(Boolean));
    if (record.every((cell, index) => cell.trim() === '' && !isMarked(index))) continue;
    // Files that were joined have a header at each seam.
    if (header.names.every((name, index) => record[index] === name && !isMarked(index))) continue;
    if (record.length < width)
      throw new LineError(line, `it has ${record.length} value(s), and the header has ${width}.`);

    const fields: ParsedCell[] = [];
    record.forEach((cell, index) => {
      const place = places[index];
      if (place !== undefined) {
        if (cell === options.null && !isMarked(index)) fields[place] = 'null';
        else fields[place] = cell === '' && !isMarked(index) ? 'blank' : { text: unguardFormulas(cell) };
      } else if (cell.trim() !== '' && (index >= header.names.length || !options.skipUnknown)) {
        const advice =
          index < header.names.length
            ? 'To leave it out, pass --skip-unknown'
            : `Put quotes around a value that holds "${header.delimiter}"`;
        throw new LineError(line, `value ${index + 1}, "${cell}", has no name in the header. ${advice}.`);
      }
    });
    yield { line, fields, pointIsUsual: header.delimiter === ',' };
  }
}

/** Each record with the line that it starts on. We count lines, since csv-parse counts a quoted CRLF as two. */
async function* records(
  first: string,
  rest: Iterable<string>,
  dialect: Options,
  header: CsvHeader,
): AsyncGenerator<[number, Parsed]> {
  let line = header.line + 1;
  const numbered = (parsed: Parsed): [number, Parsed] => {
    const start = line;
    line += 1 + (parsed.raw.includes('"') ? countLines(parsed.record.join()) : 0);
    return [start, parsed];
  };
  const parser = parse({ ...dialect, relax_quotes: true, raw: true, on_record: numbered as never });
  const pieces = function* (): Generator<string> {
    yield first;
    yield* rest;
  };
  try {
    yield* pipeline(Readable.from(pieces()), parser, () => undefined) as AsyncIterable<[number, Parsed]>;
  } catch (cause) {
    if (!(cause instanceof CsvError)) throw cause;
    const problem = UNCLOSED.includes(cause.code)
      ? 'a quote is never closed'
      : 'there is text after a closing quote';
    throw new LineError(line, `${problem}. A quote inside a value is written twice.`, { cause });
  }
}

/** Which cells of a record are quoted. Asking slows csv-parse greatly, so only records where it matters are parsed again. */
function quotedCells(raw: string, dialect: Options): boolean[] {
  const [cells] = parseText(raw, {
    ...dialect,
    relax_quotes: true,
    cast: (_, { quoting }) => quoting,
  }) as unknown[];
  return (cells ?? []) as boolean[];
}

function lazily<Value>(make: () => Value): () => Value {
  let value: Value | undefined;
  return () => (value ??= make());
}
