// Which extents of stable memory are free.
import { ByteBuffer } from '../support/buffer';
import { fail, failOutOfMemory, Failure } from '../support/errors';
import { EXTENT_BITS, MOST_EXTENTS } from './format';
import { growStable, stablePages, WASM_PAGE_BITS } from './stable';

/** A stack, with room for every extent so that giving one back cannot fail. */
const freeExtents = changetype<ByteBuffer>(memory.data(offsetof<ByteBuffer>(), 4));

export function extentCount(): u32 {
  return <u32>min<u64>(stablePages() >> (EXTENT_BITS - WASM_PAGE_BITS), MOST_EXTENTS);
}

export function trackExtents(count: u32): bool {
  return freeExtents.reserve((count << 2) - freeExtents.length) || failOutOfMemory();
}

/** Makes stable memory this many extents long. */
export function growToExtents(count: u64): bool {
  if (count <= MOST_EXTENTS) {
    if (!trackExtents(<u32>count)) return false;
    if (growStable((count << (EXTENT_BITS - WASM_PAGE_BITS)) - stablePages()) >= 0) return true;
  }
  return failStorageFull();
}

export function failStorageFull(): bool {
  return fail(
    Failure.StorageFull,
    "Stable memory cannot grow. Delete rows, or check the canister's cycles and its memory allocation.",
  );
}

/** Grows stable memory, if need be, until this many extents are free for `takeExtent`. */
export function secureExtents(wanted: u32): bool {
  const free = (<u32>freeExtents.length) >> 2;
  if (wanted <= free) return true;
  const before = extentCount();
  const after = before + wanted - free;
  if (!growToExtents(after)) return false;
  for (let extent = after; extent > before; extent--) giveExtent(extent - 1);
  return true;
}

export function takeExtent(): u32 {
  freeExtents.length -= 4;
  return load<u32>(freeExtents.data + freeExtents.length);
}

export function giveExtent(extent: u32): void {
  freeExtents.push<u32>(extent);
}

export function forgetExtents(): void {
  freeExtents.release();
}
