import { pipeline, Readable } from 'node:stream';
import { CsvError, parse, type Options } from 'csv-parse';
import { parse as parseText } from 'csv-parse/sync';
import { countLines, LineError } from '../parsed-row.ts';
import type { CsvHeader } from './csv-header.ts';
import type { GridRow } from './grid-reader.ts';

interface Parsed {
  readonly record: string[];
  readonly raw: string;
}

/** A row must fit one 2 MB message, and blobs double in hex. A longer record comes from a quote left open. */
const LONGEST_RECORD = 8_000_000;
const UNCLOSED = ['CSV_QUOTE_NOT_CLOSED', 'CSV_MAX_RECORD_SIZE'];

/** The rows in the text that follows a header. */
export async function* csvRecords(pieces: Iterable<string>, header: CsvHeader): AsyncGenerator<GridRow> {
  const dialect: Options = {
    delimiter: header.delimiter,
    record_delimiter: ['\r\n', '\n', '\r'],
    trim: header.isPadded,
    relax_column_count: true,
    max_record_size: LONGEST_RECORD,
  };
  for await (const [line, { record, raw }] of numberedRecords(pieces, dialect, header)) {
    const quoted = raw.includes('"') ? lazily(() => quotedCells(raw, dialect)) : (): boolean[] => [];
    // Quotes tell empty text from nothing, unless they are around everything.
    const isMarked = (index: number): boolean =>
      quoted()[index] === true && !(header.isAllQuoted && quoted().every(Boolean));
    yield { line, texts: record, isMarked };
  }
}

/** Each record with the line that it starts on. We count lines, since csv-parse counts a quoted CRLF as two. */
async function* numberedRecords(
  pieces: Iterable<string>,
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
  try {
    yield* pipeline(Readable.from(pieces), parser, () => undefined) as AsyncIterable<[number, Parsed]>;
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
