import type { FileFormat } from '../formats.ts';
import type { Spelling } from '../values/read-cell.ts';

export interface ReadOptions extends Omit<Spelling, 'pointIsUsual'> {
  readonly format?: FileFormat | undefined;
  readonly encoding?: string | undefined;
  /** The text that stands for NULL. */
  readonly null?: string | undefined;
  readonly skipUnknown?: boolean | undefined;
}

/** A value as a file has it: text to read by the column's kind, NULL, or an empty cell, which says nothing. */
export type ParsedCell = { readonly text: string; readonly isNumber?: boolean } | 'null' | 'blank';

export interface ParsedRow {
  /** Where it starts, from 1. */
  readonly line: number;
  /** In the order of the table's columns. */
  readonly fields: readonly (ParsedCell | undefined)[];
  readonly pointIsUsual: boolean;
}

/** What is wrong with a file, and where. */
export class LineError extends Error {
  constructor(line: number, message: string, options?: ErrorOptions) {
    super(`line ${line}: ${message}`, options);
  }
}

export const countLines = (text: string): number => text.match(/\r\n?|\n/g)?.length ?? 0;
