import type { ImportFormat } from '../formats.ts';
import type { DateNumbers } from '../values/date-numbers.ts';
import type { DateOrder } from '../values/date-text.ts';
import type { DecimalMark } from '../values/numbers.ts';

/** What the user says of a file. The rest is worked out from the file itself. */
export interface ReadOptions {
  readonly format?: ImportFormat | undefined;
  readonly encoding?: string | undefined;
  readonly sheet?: string | undefined;
  /** The keys that lead to the array of rows in a JSON object, joined by dots. */
  readonly rowsAt?: string | undefined;
  readonly decimal?: DecimalMark | undefined;
  readonly dateOrder?: DateOrder | undefined;
  readonly firstYear?: number | undefined;
  readonly dateNumbers?: DateNumbers | undefined;
  /** For an apostrophe before =, +, - or @ in CSV, such as an export adds. */
  readonly apostrophes?: 'keep' | 'remove' | undefined;
  /** The text that stands for NULL. */
  readonly null?: string | undefined;
  readonly skipUnknown?: boolean | undefined;
}

export interface TextCell {
  readonly text: string;
  /** The format has it as a number, so it has a decimal point whatever the style of the text around it. */
  readonly isNumber?: boolean;
}

/** A value as a file has it: text to read by the column's kind, NULL, or an empty cell, which says nothing. */
export type ParsedCell = TextCell | 'null' | 'blank';

export interface ParsedRow {
  /** Where it starts, from 1. In a workbook, the number of its row. */
  readonly line: number;
  /** In the order of the table's columns. */
  readonly fields: readonly (ParsedCell | undefined)[];
}

/** A file whose format has been worked out. */
export interface ParsedFile {
  /** Each call reads the file from its start. */
  rows(): AsyncIterable<ParsedRow> | Iterable<ParsedRow>;
  /** Its numbers have a decimal point, unless they show otherwise. */
  readonly pointIsUsual: boolean;
  /** For CSV, whether it is laid out as `cistern export` writes it. */
  readonly csv?: { readonly looksExported: boolean };
  /** What the user should know of how it is read. */
  readonly notes: readonly string[];
}

/** What is wrong with a file, and where. */
export class LineError extends Error {
  constructor(line: number, message: string, options?: ErrorOptions) {
    super(`line ${line}: ${message}`, options);
  }
}

const LONGEST_SHOWN = 60;

/** A value in quotes, for a message. */
export const shown = (text: string): string =>
  `"${text.length > LONGEST_SHOWN ? `${text.slice(0, LONGEST_SHOWN)}...` : text}"`;

export const countLines = (text: string): number => text.match(/\r\n?|\n/g)?.length ?? 0;
