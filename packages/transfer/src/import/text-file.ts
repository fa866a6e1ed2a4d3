import { chunksOf } from '../files/chunks.ts';
import { countLines, LineError } from './parsed-row.ts';

const CHUNK_BYTES = 2 ** 18;
const ZIP_START = 'PK\x03\x04';
const OTHER_FILES: readonly (readonly [start: string, kind: string])[] = [
  [ZIP_START, 'a workbook or an archive, and not text. Leave out --format'],
  ['\xd0\xcf\x11\xe0', 'an .xls workbook, or has a password. Save it as .xlsx with none, or as CSV'],
  ['\x1f\x8b', 'compressed. Unpack it first'],
  ['SQLite format 3', 'an SQLite database. `cistern restore` takes those'],
  ['\xff\xfe\0\0', 'UTF-32. Save it as UTF-8'],
];

function startOf(path: string): Buffer {
  const [head = Buffer.alloc(0)] = chunksOf(path, 16);
  return head;
}

export const isZip = (path: string): boolean => startOf(path).toString('latin1').startsWith(ZIP_START);

export const hasByteOrderMark = (path: string): boolean =>
  /^(?:efbbbf|fffe|feff)/.test(startOf(path).toString('hex'));

/** A byte order mark settles it. Without one, UTF-16 shows by the zeros in its first characters. */
function encodingOf(head: Buffer, told: string | undefined): string {
  const start = head.toString('latin1', 0, 16);
  const other = OTHER_FILES.find(([magic]) => start.startsWith(magic));
  if (other) throw new LineError(1, `the file is ${other[1]}.`);
  if (start.startsWith('\xef\xbb\xbf')) return 'utf-8';
  if (start.startsWith('\xff\xfe') || (head[1] === 0 && head[3] === 0)) return 'utf-16le';
  if (start.startsWith('\xfe\xff') || (head[0] === 0 && head[2] === 0)) return 'utf-16be';
  return told ?? 'utf-8';
}

/** A file's text, piece by piece. A byte that makes no sense is an error, and never a replacement character. */
export function* textOf(path: string, told: string | undefined): Generator<string> {
  const encoding = encodingOf(startOf(path), told);
  const decoder = new TextDecoder(encoding, { fatal: true });
  try {
    for (const chunk of chunksOf(path, CHUNK_BYTES)) yield decoder.decode(chunk, { stream: true });
    yield decoder.decode();
  } catch (cause) {
    if ((cause as NodeJS.ErrnoException).code !== 'ERR_ENCODING_INVALID_ENCODED_DATA') throw cause;
    const advice = 'Name its encoding, such as --encoding windows-1252, or save it as UTF-8.';
    throw new LineError(
      firstBadLine(path, encoding),
      `the file is not ${encoding.toUpperCase()}. ${advice}`,
      { cause },
    );
  }
}

/** The first piece of a file's text, which is long enough to hold its header. */
export function headOf(path: string, told: string | undefined): string {
  const [head = ''] = textOf(path, told);
  return head;
}

/** A file's text from the offset `start`, which lies in its first piece. */
export function* textFrom(path: string, told: string | undefined, start: number): Generator<string> {
  let skipped = start;
  for (const piece of textOf(path, told)) {
    yield piece.slice(skipped);
    skipped = 0;
  }
}

function firstBadLine(path: string, encoding: string): number {
  const decoder = new TextDecoder(encoding);
  let line = 1;
  for (const chunk of chunksOf(path, CHUNK_BYTES)) {
    const [good = '', bad] = decoder.decode(chunk, { stream: true }).split('\uFFFD', 2);
    line += countLines(good);
    if (bad !== undefined) break;
  }
  return line;
}
