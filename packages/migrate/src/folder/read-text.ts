import { readFileSync } from 'node:fs';
import { failure } from '#schema';

export function readText(path: string): string {
  const text = decode(readFileSync(path));
  // SQLite would stop at a NUL, and the rest of the script would never run.
  if (text === undefined || text.includes('\0')) {
    throw failure('MIGRATION_FAILED', `${path} is not UTF-8 text. Save it as UTF-8.`);
  }
  return text;
}

function decode(bytes: Uint8Array): string | undefined {
  // Windows PowerShell writes redirected output, such as a dump, as UTF-16.
  const encoding = bytes[0] === 0xff && bytes[1] === 0xfe ? 'utf-16le' : 'utf-8';
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    return undefined;
  }
}
