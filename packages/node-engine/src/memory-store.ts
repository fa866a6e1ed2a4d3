import { forEachPart, type ByteStore } from './byte-store.ts';

const PAGE_BYTES = 65536;
const IC_LIMIT_BYTES = 500 * 2 ** 30;

/** A store in this process's memory. Only the pages that have been written take room. */
export class MemoryStore implements ByteStore {
  readonly #pages = new Map<number, Uint8Array>();
  #size = 0;

  /** It refuses to grow beyond `limitBytes`. */
  constructor(public limitBytes: number = IC_LIMIT_BYTES) {}

  size(): number {
    return this.#size;
  }

  grow(bytes: number): boolean {
    if (this.#size + bytes > this.limitBytes) return false;
    this.#size += bytes;
    return true;
  }

  read(offset: number, target: Uint8Array): void {
    forEachPart(offset, target.length, PAGE_BYTES, (index, within, start, end) => {
      const page = this.#pages.get(index);
      if (page) target.set(page.subarray(within, within + end - start), start);
      else target.fill(0, start, end);
    });
  }

  write(offset: number, bytes: Uint8Array): void {
    forEachPart(offset, bytes.length, PAGE_BYTES, (index, within, start, end) => {
      const page = this.#pages.get(index) ?? new Uint8Array(PAGE_BYTES);
      this.#pages.set(index, page);
      page.set(bytes.subarray(start, end), within);
    });
  }
}
