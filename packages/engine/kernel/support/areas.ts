// The IC charges for each page that a call touches, and the C allocator scatters blocks over all the heap. So what a
// small call uses is kept together in areas. An area only saves pages: whatever does not fit goes to the heap.
import { FIRST_PAGE_START } from '../../src/shared/memory-map';
import { Area } from './area';

/** The C allocator. 0 when the heap is full. */
@external('sqlite', 'malloc')
export declare function allocate(size: usize): usize;

export const PAGE_BYTES: usize = 1 << 16;
const PLAN_PAGES = 48;
/** A page takes no further plan with less than this free. The rest is for its plans' shortcuts. */
const ROOM_FOR_A_PLAN: u32 = 20 << 10;
const COMMON_BYTES = 38 << 10;
/** The start of the scratch page is the end of a fixed block (fixed-blocks.ts). */
const SCRATCH_OFFSET: usize = 4096;

/** The heap's first block. It shares a page with the top of the stack, and with the connection that follows it. */
export const heapStart = allocate(COMMON_BYTES);

/** For what every call uses, and for the passing needs of a shortcut. */
export const commonArea = changetype<Area>(memory.data(offsetof<Area>(), 4));
/** For what a shortcut needs beyond that, such as a temporary table. */
export const scratchArea = changetype<Area>(memory.data(offsetof<Area>(), 4));
const planAreas = memory.data(PLAN_PAGES * offsetof<Area>(), 4);
/** A page for each MiB of the heap, so that plans beside a small heap do not outgrow it. */
const planPagesInUse = min(max(<i32>((((<usize>memory.size()) << 16) - heapStart) >> 20), 1), PLAN_PAGES);
let currentPlanPage = 0;

/** Where blocks go for now, if not to the heap. */
export let preferredArea: Area | null = null;

/** Returns the one that was preferred, for the caller to put back. */
export function preferArea(area: Area | null): Area | null {
  const previous = preferredArea;
  preferredArea = area;
  return previous;
}

/** The first whole page after the static data is for SQLite's cache. The scratch page and the plans' pages follow it. */
export function cachePage(): usize {
  return ((__heap_base - FIRST_PAGE_START + PAGE_BYTES - 1) & -PAGE_BYTES) + FIRST_PAGE_START;
}

export function areasEnd(): usize {
  return planPage(PLAN_PAGES);
}

commonArea.open(heapStart, COMMON_BYTES);
scratchArea.open(cachePage() + PAGE_BYTES + SCRATCH_OFFSET, <u32>(PAGE_BYTES - SCRATCH_OFFSET));
for (let page = 0; page < PLAN_PAGES; page++) planArea(page).open(planPage(page), <u32>PAGE_BYTES);

/** Null for a block of the heap. */
export function areaOf(pointer: usize): Area | null {
  if (pointer >= heapStart) return pointer < heapStart + COMMON_BYTES ? commonArea : null;
  return pointer < planPage(0) ? scratchArea : planArea(<i32>((pointer - planPage(0)) / PAGE_BYTES));
}

export function areaForPlan(): Area | null {
  for (let tries = 0; tries < planPagesInUse; tries++) {
    if (planArea(currentPlanPage).freeBytes >= ROOM_FOR_A_PLAN) return planArea(currentPlanPage);
    currentPlanPage = (currentPlanPage + 1) % planPagesInUse;
  }
  return null;
}

function planArea(page: i32): Area {
  return changetype<Area>(planAreas + page * offsetof<Area>());
}

@inline
function planPage(page: i32): usize {
  return cachePage() + (2 + page) * PAGE_BYTES;
}
