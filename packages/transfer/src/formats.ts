import { extname } from 'node:path';

export const FORMATS = ['csv', 'json', 'jsonl'] as const;
export type FileFormat = (typeof FORMATS)[number];

const EXTENSIONS = new Map<string, FileFormat>([
  ['.csv', 'csv'],
  ['.json', 'json'],
  ['.jsonl', 'jsonl'],
  ['.ndjson', 'jsonl'],
]);

export const formatOf = (path: string): FileFormat | undefined => EXTENSIONS.get(extname(path).toLowerCase());
