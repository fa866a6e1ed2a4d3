export const HEADER_BYTES = 100;
export const SMALLEST_PAGE_BYTES = 512;

const MAGIC = 'SQLite format 3\0';
const UTF8 = 1;
const Offset = { pageSize: 16, changeCounter: 24, pageCount: 28, encoding: 56, countValidFor: 92 } as const;

/** Why a file that starts so cannot be a database here, in words that follow its name. */
export function headerProblem(header: Uint8Array, size: number): string | undefined {
  if (header.length < HEADER_BYTES || String.fromCharCode(...header.subarray(0, MAGIC.length)) !== MAGIC) {
    return 'is not an SQLite database';
  }
  const view = new DataView(header.buffer, header.byteOffset, HEADER_BYTES);
  const stated = view.getUint16(Offset.pageSize);
  const pageBytes = stated === 1 ? 65536 : stated;
  const isCounted = view.getUint32(Offset.changeCounter) === view.getUint32(Offset.countValidFor);
  if (pageBytes < SMALLEST_PAGE_BYTES || (pageBytes & (pageBytes - 1)) !== 0) return 'has a damaged header';
  if (size % pageBytes !== 0 || (isCounted && size < view.getUint32(Offset.pageCount) * pageBytes)) {
    return 'was cut short';
  }
  return view.getUint32(Offset.encoding) > UTF8
    ? 'keeps its text as UTF-16, and the database needs UTF-8. Make a copy in UTF-8, and restore that: `sqlite3 old.sqlite .dump | sqlite3 new.sqlite`'
    : undefined;
}
