import { extname } from 'node:path';

export const FORMATS = ['csv', 'json', 'jsonl'] as const;
export type Format = (typeof FORMATS)[number];

const EXTENSIONS = new Map<string, Format>([
  ['.csv', 'csv'],
  ['.json', 'json'],
  ['.jsonl', 'jsonl'],
  ['.ndjson', 'jsonl'],
]);

export const formatOf = (path: string): Format | undefined => EXTENSIONS.get(extname(path).toLowerCase());
