// As much of stable memory's header (docs/stable-memory.md) as a store needs to keep the database in a file.
import {
  APPLICATION_REGION,
  DATABASE_REGION,
  DESCRIPTOR_BYTES,
  EXTENT_BYTES,
  FORMAT_VERSION,
  HEADER_EXTENTS,
  MAGIC_HIGH,
  MAGIC_LOW,
  MAP_OFFSET,
  NAME_BYTES,
  POSITION_BITS,
  STAGING_REGION,
  VERSION_OFFSET,
} from '#engine/stable-format';
import type { ByteStore } from './byte-store.ts';

const POSITIONS = 2 ** POSITION_BITS;

export interface DatabaseRegion {
  readonly size: number;
  /** The extent at each position of the file. */
  readonly extents: readonly number[];
}

/** The header of a stable memory that holds nothing but this region. */
export function headerFor({ size, extents }: DatabaseRegion): Uint8Array {
  const header = Buffer.alloc(MAP_OFFSET + 4 * (HEADER_EXTENTS + extents.length));
  header.writeUInt32LE(MAGIC_LOW, 0);
  header.writeUInt32LE(MAGIC_HIGH, 4);
  header.writeUInt32LE(FORMAT_VERSION, VERSION_OFFSET);
  [DATABASE_REGION, STAGING_REGION, APPLICATION_REGION].forEach((name, index) =>
    header.write(name, (index + 1) * DESCRIPTOR_BYTES),
  );
  header.writeBigUInt64LE(BigInt(size), DESCRIPTOR_BYTES + NAME_BYTES);
  extents.forEach((extent, position) => header.writeUInt32LE(POSITIONS + position, MAP_OFFSET + 4 * extent));
  return header;
}

export function findDatabase(store: ByteStore): DatabaseRegion {
  const header = Buffer.alloc(MAP_OFFSET + 4 * Math.floor(store.size() / EXTENT_BYTES));
  store.read(0, header);
  const descriptor = header.indexOf(`${DATABASE_REGION}\0`);
  const extents: number[] = [];
  for (let at = MAP_OFFSET; at < header.length; at += 4) {
    const entry = header.readUInt32LE(at);
    if (Math.floor(entry / POSITIONS) === descriptor / DESCRIPTOR_BYTES) {
      extents[entry % POSITIONS] = (at - MAP_OFFSET) / 4;
    }
  }
  return { size: Number(header.readBigUInt64LE(descriptor + NAME_BYTES)), extents };
}
