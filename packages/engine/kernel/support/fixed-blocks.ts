// Places for the blocks of SQLite that nearly every call uses: the cache, and the cell in which a write builds its row.
// They are known by their sizes. If another block of such a size takes a place, only cost is affected.
import { CACHED_PAGES, CACHED_PAGES_AT } from '../../src/shared/memory-map';
import { cachePage, commonArea, PAGE_BYTES } from './areas';

/** A page of the file, and SQLite's note of its size. */
const CELL_BYTES: usize = 4096 + 8;
/** The first cell starts in the last KiB of the cache's page. Most rows are shorter, and so touch no other page. */
const CACHE_BYTES: usize = PAGE_BYTES - 1024;
const LEAST_CACHE_BYTES: usize = CACHED_PAGES * 4096;

export const SMALLEST_FIXED_BLOCK = CELL_BYTES;

/** The temporary database has a cell too, and may ask for it before the main one does. */
const secondCell = commonArea.take(CELL_BYTES);
let isCacheTaken = false;
let isFirstCellTaken = false;
let isSecondCellTaken = false;
let isCompiling = false;

/** No cell is given out during a compile: a statement's block of that size would keep the place for good. */
export function setCompiling(isOn: bool): void {
  isCompiling = isOn;
}

/** 0 if no place is free for it. */
export function takeFixedBlock(size: usize): usize {
  if (size > LEAST_CACHE_BYTES && size <= CACHE_BYTES && !isCacheTaken) {
    setCacheTaken(true);
    return cachePage();
  }
  if (size != CELL_BYTES || isCompiling || areCellsTaken()) return 0;
  const cell = isFirstCellTaken ? secondCell : firstCell();
  if (isFirstCellTaken) isSecondCellTaken = true;
  isFirstCellTaken = true;
  return cell;
}

/** False for any other block. */
export function giveBackFixedBlock(pointer: usize): bool {
  if (pointer == secondCell) isSecondCellTaken = false;
  else if (pointer == firstCell()) isFirstCellTaken = false;
  else if (pointer == cachePage()) setCacheTaken(false);
  else return false;
  return true;
}

/** 0 for any other block. */
export function fixedBlockSize(pointer: usize): usize {
  if (pointer == cachePage()) return CACHE_BYTES;
  return pointer == firstCell() || pointer == secondCell ? CELL_BYTES : 0;
}

function firstCell(): usize {
  return cachePage() + CACHE_BYTES;
}

function areCellsTaken(): bool {
  return isFirstCellTaken && (isSecondCellTaken || secondCell == 0);
}

/** Each temporary table has a cache too, and needs a page or two of it. Those are then allocated one by one. */
function setCacheTaken(isTaken: bool): void {
  isCacheTaken = isTaken;
  store<i32>(CACHED_PAGES_AT, isTaken ? 0 : CACHED_PAGES);
}
