// The numbers of stable memory's header, at the widths that the kernel computes with.
import * as Header from '../../src/shared/stable-format';

export const MAGIC: u64 = ((<u64>Header.MAGIC_HIGH) << 32) | (<u64>Header.MAGIC_LOW);
export const FORMAT_VERSION: u32 = Header.FORMAT_VERSION;
export const VERSION_OFFSET: u64 = Header.VERSION_OFFSET;
export const BOOT_COUNT_OFFSET: u64 = Header.BOOT_COUNT_OFFSET;
export const EXTENT_BITS: u64 = Header.EXTENT_BITS;
export const EXTENT_BYTES: u64 = Header.EXTENT_BYTES;
export const HEADER_EXTENTS: u32 = Header.HEADER_EXTENTS;
export const DESCRIPTOR_BYTES = Header.DESCRIPTOR_BYTES;
export const NAME_BYTES = Header.NAME_BYTES;
export const MOST_REGIONS = Header.MOST_REGIONS;
export const MAP_OFFSET: u64 = Header.MAP_OFFSET;
export const POSITION_BITS: u32 = Header.POSITION_BITS;
export const MOST_EXTENTS: u32 = Header.MOST_EXTENTS;
