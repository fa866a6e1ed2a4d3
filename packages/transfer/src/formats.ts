import { extname } from 'node:path';

export const FORMATS = ['csv', 'json', 'jsonl'] as const;
export type FileFormat = (typeof FORMATS)[number];

/** `postgres` is the text that its COPY writes: tabs between values, and backslash escapes in place of quotes. */
export const IMPORT_FORMATS = [...FORMATS, 'postgres', 'xlsx'] as const;
export type ImportFormat = (typeof IMPORT_FORMATS)[number];

const EXTENSIONS = new Map<string, FileFormat>([
  ['.csv', 'csv'],
  ['.json', 'json'],
  ['.jsonl', 'jsonl'],
  ['.ndjson', 'jsonl'],
]);

export const formatOf = (path: string): FileFormat | undefined => EXTENSIONS.get(extname(path).toLowerCase());
