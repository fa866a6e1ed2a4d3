// Reads one b-tree page of the staged file, trusting nothing in it. The format is in https://sqlite.org/fileformat2.html,
// and the output in shared/tree-pages.ts.
import { INDEX_INTERIOR, INDEX_LEAF, TABLE_INTERIOR, TABLE_LEAF } from '../../src/shared/tree-pages';
import { setOutput } from '../mailbox';
import { failOutOfMemory } from '../support/errors';
import { calloc, free } from '../support/heap';
import { output } from './query';
import { staging } from './stable-map';

const FILE_HEADER_BYTES: u32 = 100;
/** A cell that starts near the page's end is read this far past it, before it is refused. */
const SLACK: u32 = 32;
const ENTRY_BYTES = 16;
const SMALLEST_CELL: u32 = 4;

let page: usize = 0;
/** A byte for each of the page's, set once a cell or a free block has claimed it. */
let claims: usize = 0;
let usable: u32 = 0;
let contentStart: u32 = 0;
let claimedBytes: u32 = 0;
let cursor: u32 = 0;
let entries: usize = 0;
let entryCount = 0;

/** The output is empty if the page is malformed. */
export function describeTreePage(number: u32, pageBytes: u32, usableBytes: u32): bool {
  // A cell takes a pointer of two bytes, and gives at most two entries.
  entries = output.extend((pageBytes + 3) * ENTRY_BYTES);
  page = entries == 0 ? 0 : calloc(2 * pageBytes + SLACK);
  if (page == 0) return failOutOfMemory();
  claims = page + pageBytes + SLACK;
  usable = usableBytes;
  claimedBytes = 0;
  entryCount = 0;
  staging.read(<u64>(number - 1) * pageBytes, page, pageBytes);
  const isSound = readPage(number == 1 ? FILE_HEADER_BYTES : 0);
  free(page);
  setOutput(entries, isSound ? entryCount * ENTRY_BYTES : 0);
  return true;
}

function readPage(header: u32): bool {
  const kind = <i32>load<u8>(page + header);
  const isInterior = kind == TABLE_INTERIOR || kind == INDEX_INTERIOR;
  if (!isInterior && kind != TABLE_LEAF && kind != INDEX_LEAF) return false;
  const cells = u16At(header + 3);
  const pointers = header + (isInterior ? 12 : 8);
  // Zero stands for 65,536.
  contentStart = ((u16At(header + 5) - 1) & 0xffff) + 1;
  if (pointers + 2 * cells > contentStart || contentStart > usable) return false;
  addEntry(kind, cells);
  addEntry(0, 0);
  for (let cell: u32 = 0; cell < cells; cell++) {
    if (!readCell(kind, u16At(pointers + 2 * cell), cell == 0)) return false;
  }
  if (isInterior) addEntry(u32At(header + 8), i64.MAX_VALUE);

  for (let block = u16At(header + 1); block != 0; block = u16At(block)) {
    if (block + SMALLEST_CELL > usable) return false;
    const size = u16At(block + 2);
    if (size < SMALLEST_CELL || !claim(block, size)) return false;
    if (u16At(block) != 0 && u16At(block) < block + size + SMALLEST_CELL) return false;
  }
  const fragments = <u32>load<u8>(page + header + 7);
  return claimedBytes + fragments == usable - contentStart;
}

function readCell(kind: i32, start: u32, isFirst: bool): bool {
  if (start + SMALLEST_CELL > usable) return false;
  const hasChild = kind == TABLE_INTERIOR || kind == INDEX_INTERIOR;
  cursor = hasChild ? start + 4 : start;
  const payload: u64 = kind == TABLE_INTERIOR ? 0 : varint();
  if (payload > <u64>i32.MAX_VALUE) return false;
  let rowid: i64 = 0;
  if (kind == TABLE_INTERIOR || kind == TABLE_LEAF) {
    rowid = <i64>varint();
    const rowids = entries + ENTRY_BYTES;
    if (isFirst) store<i64>(rowids, rowid);
    else if (rowid <= load<i64>(rowids, 8)) return false;
    store<i64>(rowids, rowid, 8);
  }
  if (hasChild) addEntry(u32At(start), rowid);

  const local = bytesOnPage(kind, <u32>payload);
  const spilled = <u32>payload - local;
  const end = cursor + local + (spilled > 0 ? 4 : 0);
  if (!claim(start, max(end - start, SMALLEST_CELL))) return false;
  if (spilled == 0) return true;
  const first = u32At(end - 4);
  addEntry(-(<i64>first), (spilled + usable - 5) / (usable - 4));
  return first != 0;
}

function bytesOnPage(kind: i32, payload: u32): u32 {
  const most = kind == TABLE_LEAF ? usable - 35 : ((usable - 12) * 64) / 255 - 23;
  if (payload <= most) return payload;
  const least = ((usable - 12) * 32) / 255 - 23;
  const filling = least + ((payload - least) % (usable - 4));
  return filling <= most ? filling : least;
}

function claim(start: u32, size: u32): bool {
  if (start < contentStart || start + size > usable) return false;
  for (let at = claims + start; at < claims + start + size; at++) if (load<u8>(at) != 0) return false;
  memory.fill(claims + start, 1, size);
  claimedBytes += size;
  return true;
}

function varint(): u64 {
  let value: u64 = 0;
  for (let place = 0; place < 8; place++) {
    const byte = load<u8>(page + cursor++);
    value = (value << 7) | ((<u64>byte) & 0x7f);
    if (byte < 0x80) return value;
  }
  return (value << 8) | (<u64>load<u8>(page + cursor++));
}

function addEntry(first: i64, second: i64): void {
  const entry = entries + entryCount++ * ENTRY_BYTES;
  store<i64>(entry, first);
  store<i64>(entry, second, 8);
}

function u16At(offset: u32): u32 {
  return ((<u32>load<u8>(page + offset)) << 8) | (<u32>load<u8>(page + offset + 1));
}

function u32At(offset: u32): u32 {
  return bswap<u32>(load<u32>(page + offset));
}
