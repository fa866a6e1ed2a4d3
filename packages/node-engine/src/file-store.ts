import { closeSync, constants, fstatSync, ftruncateSync, openSync, realpathSync, statSync } from 'node:fs';
import { EXTENT_BYTES, HEADER_EXTENTS } from '#engine/stable-format';
import { forEachPart, type ByteStore } from './byte-store.ts';
import { readAt, writeAt } from './disk.ts';
import { lockFile } from './file-lock.ts';
import { changeSafely, recover } from './rollback-journal.ts';
import { findDatabase, headerFor, type DatabaseRegion } from './stable-format.ts';

const BLOCK_BYTES = 4096;
const EXTENT_BLOCKS = EXTENT_BYTES / BLOCK_BYTES;
const SQLITE_MAGIC = 'SQLite format 3\0';

/**
 * A store whose database is an ordinary SQLite file, made if it is missing. Writes wait in memory for their commit,
 * and then reach the file all together or not at all. The rest of stable memory lasts only until `close`.
 */
export class FileStore implements ByteStore {
  readonly #path: string;
  #fd: number | undefined;
  #unlock: (() => void) | undefined;
  /** The blocks of stable memory that are not saved in the file, by extent and then by block. */
  readonly #unsaved = new Map<number, Map<number, Uint8Array>>();
  /** The position in the file of each extent that it has. */
  #positions = new Map<number, number>();
  #size = 0;
  #stamp = '';

  constructor(path: string) {
    this.#fd = openSync(path, constants.O_RDWR | constants.O_CREAT);
    this.#path = realpathSync(path);
    try {
      this.#unlock = lockFile(this.#path);
      this.#load(this.#fd);
    } catch (error) {
      this.close();
      throw error;
    }
  }

  size(): number {
    return this.#size;
  }

  grow(bytes: number): boolean {
    this.#size += bytes;
    return true;
  }

  read(offset: number, target: Uint8Array): void {
    forEachPart(offset, target.length, BLOCK_BYTES, (index, within, start, end) => {
      const extent = Math.floor(index / EXTENT_BLOCKS);
      const block = this.#unsaved.get(extent)?.get(index % EXTENT_BLOCKS);
      const position = this.#positions.get(extent);
      if (block) target.set(block.subarray(within, within + end - start), start);
      else if (position === undefined) target.fill(0, start, end);
      else
        readAt(
          this.#file(),
          position * EXTENT_BYTES + ((offset + start) % EXTENT_BYTES),
          target.subarray(start, end),
        );
    });
  }

  write(offset: number, bytes: Uint8Array): void {
    forEachPart(offset, bytes.length, BLOCK_BYTES, (index, within, start, end) => {
      this.#block(Math.floor(index / EXTENT_BLOCKS), index % EXTENT_BLOCKS).set(
        bytes.subarray(start, end),
        within,
      );
    });
  }

  save(): void {
    const fd = this.#file();
    if (this.#currentStamp() !== this.#stamp) {
      throw new Error(
        `${this.#path} was changed by another program while it was open. The commit was not saved.`,
      );
    }
    const region = findDatabase(this);
    const changes = this.#changes(region);
    changeSafely(this.#path, fd, [...changes, { start: region.size, end: Infinity }], () => {
      for (const { start, end, bytes } of changes) writeAt(fd, start, bytes.subarray(0, end - start));
      ftruncateSync(fd, region.size);
    });
    this.#adopt(region);
  }

  /** Every commit is already on the disk. */
  close(): void {
    if (this.#fd !== undefined) closeSync(this.#fd);
    this.#unlock?.();
    this.#fd = this.#unlock = undefined;
  }

  #load(fd: number): void {
    if ((statSync(`${this.#path}-wal`, { throwIfNoEntry: false })?.size ?? 0) > 0) {
      throw new Error(
        `Part of ${this.#path} is in its -wal file. Close the program that has it open, or open and close it with SQLite.`,
      );
    }
    recover(this.#path, fd);
    const { size } = fstatSync(fd);
    if (size > 0 && readAt(fd, 0, Buffer.alloc(16)).toString('latin1') !== SQLITE_MAGIC) {
      throw new Error(`${this.#path} is not a SQLite database.`);
    }
    const extents = Array.from(
      { length: Math.ceil(size / EXTENT_BYTES) },
      (_, position) => HEADER_EXTENTS + position,
    );
    this.#size = (HEADER_EXTENTS + extents.length) * EXTENT_BYTES;
    this.write(0, headerFor({ size, extents }));
    this.#adopt({ size, extents });
  }

  #changes({ size, extents }: DatabaseRegion): { start: number; end: number; bytes: Uint8Array }[] {
    // An extent that has left its place, as all do in a restore, can no longer be read from there.
    for (const [extent, position] of this.#positions) if (extents[position] !== extent) this.#fetch(extent);
    return extents.flatMap((extent, position) => {
      if (this.#positions.get(extent) !== position) this.#fetch(extent);
      return [...(this.#unsaved.get(extent) ?? [])]
        .map(([block, bytes]) => {
          const start = position * EXTENT_BYTES + block * BLOCK_BYTES;
          return { start, end: Math.min(start + BLOCK_BYTES, size), bytes };
        })
        .filter(({ start }) => start < size);
    });
  }

  #adopt({ extents }: DatabaseRegion): void {
    this.#positions = new Map(extents.map((extent, position) => [extent, position]));
    for (const extent of extents) this.#unsaved.delete(extent);
    this.#stamp = this.#currentStamp();
  }

  #fetch(extent: number): void {
    for (let block = 0; block < EXTENT_BLOCKS; block++) this.#block(extent, block);
  }

  /** The block's copy in memory, made if there is none. */
  #block(extent: number, block: number): Uint8Array {
    const blocks = this.#unsaved.get(extent) ?? new Map<number, Uint8Array>();
    let bytes = blocks.get(block);
    if (!bytes) {
      bytes = new Uint8Array(BLOCK_BYTES);
      this.read(extent * EXTENT_BYTES + block * BLOCK_BYTES, bytes);
      this.#unsaved.set(extent, blocks.set(block, bytes));
    }
    return bytes;
  }

  /** SQLite's own locks cannot be taken from Node, so another writer is noticed instead. */
  #currentStamp(): string {
    const status = statSync(this.#path, { bigint: true, throwIfNoEntry: false });
    const changeCounter = readAt(this.#file(), 24, Buffer.alloc(4)).readUInt32BE();
    return [status?.ino, status?.size, status?.mtimeNs, changeCounter].join();
  }

  #file(): number {
    if (this.#fd === undefined) throw new Error(`${this.#path} has been closed.`);
    return this.#fd;
  }
}
