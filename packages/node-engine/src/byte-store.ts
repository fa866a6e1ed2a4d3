/** What stands in for stable memory in Node. Sizes and offsets are in bytes. */
export interface ByteStore {
  size(): number;
  /** Adds zeros at the end, or returns false. */
  grow(bytes: number): boolean;
  read(offset: number, target: Uint8Array): void;
  write(offset: number, bytes: Uint8Array): void;
  /** Called when a commit has left the database whole, before the caller hears of it. */
  save?(): void;
}

/** Calls `visit` for each part of a range that lies within one unit, with the part's place in the range. */
export function forEachPart(
  offset: number,
  length: number,
  unitBytes: number,
  visit: (unit: number, within: number, start: number, end: number) => void,
): void {
  for (let start = 0; start < length;) {
    const within = (offset + start) % unitBytes;
    const end = Math.min(length, start + unitBytes - within);
    visit(Math.floor((offset + start) / unitBytes), within, start, end);
    start = end;
  }
}
