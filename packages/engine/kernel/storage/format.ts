// The header of stable memory, as docs/stable-memory.md describes it. Numbers are little-endian.

/** "CISTERN" and a NUL. */
export const MAGIC: u64 = 0x004e5245_54534943;
export const FORMAT_VERSION: u32 = 1;
export const VERSION_OFFSET: u64 = 8;
export const BOOT_COUNT_OFFSET: u64 = 16;

export const EXTENT_BITS: u64 = 20;
export const EXTENT_BYTES: u64 = 1 << 20;
export const HEADER_EXTENTS: u32 = 4;

/** The descriptor of region n, from 1, is at n times this: a name padded with NULs, then the size in bytes. */
export const DESCRIPTOR_BYTES = 64;
export const NAME_BYTES = 32;
export const MOST_REGIONS = 63;

/** One word for each extent: 0 if it is free, else its region's number above its position in the region. */
export const MAP_OFFSET: u64 = 4096;
export const POSITION_BITS: u32 = 24;
export const MOST_EXTENTS: u32 = 1047552;
