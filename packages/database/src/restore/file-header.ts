export const HEADER_BYTES = 100;
export const SMALLEST_PAGE_BYTES = 512;

const MAGIC = 'SQLite format 3\0';
const UTF8 = 1;
const Offset = {
  pageSize: 16,
  reserved: 20,
  changeCounter: 24,
  pageCount: 28,
  firstFreePage: 32,
  freePages: 36,
  largestRoot: 52,
  encoding: 56,
  incrementalVacuum: 64,
  countValidFor: 92,
} as const;

export interface FileLayout {
  readonly pageBytes: number;
  /** Of each page. */
  readonly usableBytes: number;
  readonly pages: number;
  readonly firstFreePage: number;
  readonly freePages: number;
  /** As a file has with `auto_vacuum`. */
  readonly hasPointerMaps: boolean;
}

export function layoutOf(header: Uint8Array, size: number): FileLayout {
  const view = new DataView(header.buffer, header.byteOffset, HEADER_BYTES);
  const stated = view.getUint16(Offset.pageSize);
  const pageBytes = stated === 1 ? 65536 : stated;
  const isCounted = view.getUint32(Offset.changeCounter) === view.getUint32(Offset.countValidFor);
  return {
    pageBytes,
    usableBytes: pageBytes - view.getUint8(Offset.reserved),
    pages: (isCounted && view.getUint32(Offset.pageCount)) || size / pageBytes,
    firstFreePage: view.getUint32(Offset.firstFreePage),
    freePages: view.getUint32(Offset.freePages),
    hasPointerMaps: view.getUint32(Offset.largestRoot) > 0 || view.getUint32(Offset.incrementalVacuum) > 0,
  };
}

/** Why a file that starts so cannot be a database here, in words that follow its name. */
export function headerProblem(header: Uint8Array, size: number): string | undefined {
  if (header.length < HEADER_BYTES || String.fromCharCode(...header.subarray(0, MAGIC.length)) !== MAGIC) {
    return 'is not an SQLite database';
  }
  const view = new DataView(header.buffer, header.byteOffset, HEADER_BYTES);
  const { pageBytes, pages } = layoutOf(header, size);
  if (pageBytes < SMALLEST_PAGE_BYTES || (pageBytes & (pageBytes - 1)) !== 0) return 'has a damaged header';
  if (size % pageBytes !== 0 || size < pages * pageBytes) {
    return 'was cut short';
  }
  return view.getUint32(Offset.encoding) > UTF8
    ? 'keeps its text as UTF-16, and the database needs UTF-8. Make a copy in UTF-8, and restore that: `sqlite3 old.sqlite .dump | sqlite3 new.sqlite`'
    : undefined;
}
