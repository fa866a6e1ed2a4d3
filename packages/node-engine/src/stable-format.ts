// As much of stable memory's header (docs/stable-memory.md) as a store needs to keep the database in a file.
import type { ByteStore } from './byte-store.ts';

export const EXTENT_BYTES = 1 << 20;
export const HEADER_EXTENTS = 4;

const DESCRIPTOR_BYTES = 64;
const NAME_BYTES = 32;
const MAP_OFFSET = 4096;
const POSITIONS = 2 ** 24;

export interface DatabaseRegion {
  readonly size: number;
  /** The extent at each position of the file. */
  readonly extents: readonly number[];
}

/** The header of a stable memory that holds nothing but this region. */
export function headerFor({ size, extents }: DatabaseRegion): Uint8Array {
  const header = Buffer.alloc(MAP_OFFSET + 4 * (HEADER_EXTENTS + extents.length));
  header.write('CISTERN');
  header.writeUInt32LE(1, 8);
  ['database', 'staging', 'application'].forEach((name, index) =>
    header.write(name, (index + 1) * DESCRIPTOR_BYTES),
  );
  header.writeBigUInt64LE(BigInt(size), DESCRIPTOR_BYTES + NAME_BYTES);
  extents.forEach((extent, position) => header.writeUInt32LE(POSITIONS + position, MAP_OFFSET + 4 * extent));
  return header;
}

export function findDatabase(store: ByteStore): DatabaseRegion {
  const header = Buffer.alloc(MAP_OFFSET + 4 * Math.floor(store.size() / EXTENT_BYTES));
  store.read(0, header);
  const descriptor = header.indexOf('database\0');
  const extents: number[] = [];
  for (let at = MAP_OFFSET; at < header.length; at += 4) {
    const entry = header.readUInt32LE(at);
    if (Math.floor(entry / POSITIONS) === descriptor / DESCRIPTOR_BYTES) {
      extents[entry % POSITIONS] = (at - MAP_OFFSET) / 4;
    }
  }
  return { size: Number(header.readBigUInt64LE(descriptor + NAME_BYTES)), extents };
}
