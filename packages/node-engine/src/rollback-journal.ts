// A rollback journal in SQLite's own format, so that any SQLite undoes a commit that a crash cut short.
import { randomInt } from 'node:crypto';
import { existsSync, fstatSync, fsyncSync, ftruncateSync, unlinkSync } from 'node:fs';
import { readAt, syncFolderOf, withFile, writeAt } from './disk.ts';

const MAGIC = Buffer.from('d9d505f920a163d7', 'hex');
const HEADER_BYTES = 28;
const SECTOR_BYTES = 512;
/** The page here is kept for locks and holds no data. A record of it would end the journal. */
const LOCK_PAGE_OFFSET = 2 ** 30;

export interface Range {
  readonly start: number;
  readonly end: number;
}

const journalOf = (path: string): string => `${path}-journal`;

/** Runs `change`, which touches only these ranges of the file. If it does not finish, `recover` undoes it. */
export function changeSafely(
  path: string,
  database: number,
  ranges: readonly Range[],
  change: () => void,
): void {
  const { size } = fstatSync(database);
  const pageBytes = size === 0 ? 4096 : pageSizeOf(database);
  const pages = new Set<number>();
  for (const { start, end } of ranges) {
    for (let page = Math.floor(start / pageBytes); page * pageBytes < Math.min(end, size); page++)
      pages.add(page);
  }
  pages.delete(LOCK_PAGE_OFFSET / pageBytes);

  withFile(journalOf(path), 'w', (journal) => {
    const nonce = randomInt(2 ** 32);
    const record = Buffer.alloc(pageBytes + 8);
    writeAt(journal, 0, Buffer.alloc(SECTOR_BYTES));
    [...pages].forEach((page, index) => {
      const content = readAt(database, page * pageBytes, record.subarray(4, -4));
      record.writeUInt32BE(page + 1);
      record.writeUInt32BE(checksum(nonce, content), pageBytes + 4);
      writeAt(journal, SECTOR_BYTES + index * record.length, record);
    });
    // The header makes the journal count, so it reaches the disk after the records.
    fsyncSync(journal);
    const header = Buffer.concat([MAGIC], HEADER_BYTES);
    const fields = [pages.size, nonce, Math.ceil(size / pageBytes), SECTOR_BYTES, pageBytes];
    fields.forEach((value, index) => header.writeUInt32BE(value, 8 + 4 * index));
    writeAt(journal, 0, header);
    fsyncSync(journal);
  });
  syncFolderOf(path);
  change();
  finish(path, database);
}

/** Undoes the commit that a journal was left for, by this code or by SQLite. */
export function recover(path: string, database: number): void {
  if (!existsSync(journalOf(path))) return;
  // Beside an empty file, the journal is that of an earlier file of the same name.
  if (fstatSync(database).size > 0) withFile(journalOf(path), 'r', (journal) => playBack(journal, database));
  finish(path, database);
}

function finish(path: string, database: number): void {
  fsyncSync(database);
  unlinkSync(journalOf(path));
  syncFolderOf(path);
}

function playBack(journal: number, database: number): void {
  const { size } = fstatSync(journal);
  const first = readAt(journal, 0, Buffer.alloc(HEADER_BYTES));
  const sectorBytes = first.readUInt32BE(20);
  const pageBytes = first.readUInt32BE(24);
  if (!hasMagic(first) || !isPowerOfTwo(sectorBytes, 32) || !isPowerOfTwo(pageBytes, 512)) return;
  const pageCount = first.readUInt32BE(16);
  ftruncateSync(database, pageCount * pageBytes);

  const record = Buffer.alloc(pageBytes + 8);
  const content = record.subarray(4, -4);
  for (let at = 0; at + sectorBytes <= size; at = Math.ceil(at / sectorBytes) * sectorBytes) {
    const header = readAt(journal, at, Buffer.alloc(HEADER_BYTES));
    if (!hasMagic(header)) return;
    at += sectorBytes;
    for (let left = header.readUInt32BE(8); left > 0; left--, at += record.length) {
      const page = readAt(journal, at, record).readUInt32BE();
      const intact = record.readUInt32BE(pageBytes + 4) === checksum(header.readUInt32BE(12), content);
      if (at + record.length > size || page === 0 || !intact) return;
      if (page <= pageCount) writeAt(database, (page - 1) * pageBytes, content);
    }
  }
}

function pageSizeOf(database: number): number {
  const stored = readAt(database, 16, Buffer.alloc(2)).readUInt16BE();
  return stored === 1 ? 65536 : stored;
}

function hasMagic(header: Buffer): boolean {
  return MAGIC.equals(header.subarray(0, MAGIC.length));
}

function isPowerOfTwo(value: number, least: number): boolean {
  return value >= least && value <= 65536 && (value & (value - 1)) === 0;
}

function checksum(nonce: number, page: Buffer): number {
  let sum = nonce;
  for (let at = page.length - 200; at > 0; at -= 200) sum += page.readUInt8(at);
  return sum >>> 0;
}
