// The header of stable memory, as docs/stable-memory.md describes it. Numbers are little-endian.

// Stable memory starts with "CISTERN" and a NUL. These are those bytes as two 32-bit words.
export const MAGIC_LOW = 0x54534943;
export const MAGIC_HIGH = 0x004e5245;

export const FORMAT_VERSION = 1;
export const VERSION_OFFSET = 8;
export const BOOT_COUNT_OFFSET = 16;

export const EXTENT_BITS = 20;
export const EXTENT_BYTES = 1 << EXTENT_BITS;
export const HEADER_EXTENTS = 4;

/** The descriptor of region n, from 1, is at n times this: a name padded with NULs, then the size in bytes. */
export const DESCRIPTOR_BYTES = 64;
export const NAME_BYTES = 32;
export const MOST_REGIONS = 63;

/** One word for each extent: 0 if it is free, else its region's number above its position in the region. */
export const MAP_OFFSET = 4096;
export const POSITION_BITS = 24;
export const MOST_EXTENTS = 1047552;

export const DATABASE_REGION = 'database';
export const STAGING_REGION = 'staging';
export const APPLICATION_REGION = 'application';
