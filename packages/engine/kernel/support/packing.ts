// Puts a compiled statement's blocks side by side. Compiling takes hundreds of blocks, of which few are kept, and
// SQLite does not say which. But it takes them in the same order each time. So the statement is compiled, its blocks
// are numbered, and finalizing it shows the numbers of those that it kept. The next compile puts those in an area.
import { Area } from './area';
import { blockSize, takeBlock } from './blocks';

const MOST_BLOCKS: u32 = 4096;
/** A block's number lies in so many extra bytes at its end. */
const TAG_BYTES = 8;

/** A bit for each number. */
const kept = memory.data(MOST_BLOCKS >> 3, 8);
let target: Area | null = null;
let isMarking = false;
let blocks: u32 = 0;

export let isPacking = false;

export function startPacking(area: Area): void {
  memory.fill(kept, 0, MOST_BLOCKS >> 3);
  target = area;
  isPacking = true;
}

export function stopPacking(): void {
  isPacking = false;
  isMarking = false;
}

/** Comes before a compile. */
export function startNumbering(): void {
  isMarking = false;
  blocks = 0;
}

/** Comes before the statement is finalized. */
export function startMarking(): void {
  memory.fill(kept, 0, MOST_BLOCKS >> 3);
  isMarking = true;
}

/** How many blocks the last compile took. */
export function numberedBlocks(): u32 {
  return blocks;
}

export function takePacked(size: usize): usize {
  const number = blocks++;
  const isKept = number < MOST_BLOCKS && (load<u8>(kept + (number >> 3)) & (1 << ((<u8>number) & 7))) != 0;
  const pointer = takeBlock(size + TAG_BYTES, isKept ? target : null);
  if (pointer != 0) store<u32>(tagOf(pointer), number);
  return pointer;
}

/** An older block has no number. What is read in its place can only put a block in the area that need not be there. */
export function noteFreed(pointer: usize): void {
  const number = isMarking ? load<u32>(tagOf(pointer)) : MOST_BLOCKS;
  if (number >= MOST_BLOCKS) return;
  store<u8>(kept + (number >> 3), load<u8>(kept + (number >> 3)) | (1 << ((<u8>number) & 7)));
}

/** The address of a block's number: its last word, allowing for the header of up to 8 bytes that `blockSize` counts. */
function tagOf(pointer: usize): usize {
  return pointer + blockSize(pointer) - 8 - 4;
}
