// Recognises stable memory, or formats it when it is empty, and finds its regions.
import { APPLICATION_REGION, DATABASE_REGION, STAGING_REGION } from '../../src/shared/stable-format';
import { addToMessage, fail, failOutOfMemory, Failure } from '../support/errors';
import { ascii, equals } from '../support/text';
import { extentCount, forgetExtents, giveExtent, growToExtents, trackExtents } from './extents';
import {
  BOOT_COUNT_OFFSET,
  DESCRIPTOR_BYTES,
  FORMAT_VERSION,
  HEADER_EXTENTS,
  MAGIC,
  MOST_REGIONS,
  NAME_BYTES,
  POSITION_BITS,
  VERSION_OFFSET,
} from './format';
import { extentsFor, mapEntry, Region } from './region';
import {
  BLOCK_BYTES,
  loadStable,
  readStable,
  spareBlock,
  stablePages,
  storeStable,
  writeStable,
  zeroStable,
} from './stable';

/** "MGR", with which the memory manager of Azle and of Rust canisters starts. */
const MEMORY_MANAGER_MAGIC: u64 = 0x52474d;

export const database = changetype<Region>(memory.data(offsetof<Region>(), 8));
export const staging = changetype<Region>(memory.data(offsetof<Region>(), 8));
export const application = changetype<Region>(memory.data(offsetof<Region>(), 8));

let attached = false;
let knownBoots: u64 = 0;

/** Writes nothing unless stable memory is empty. */
export function attach(): bool {
  if (attached) return true;
  if (stablePages() == 0 && !format()) return false;
  attached =
    recognise() &&
    findRegion(database, DATABASE_REGION) &&
    findRegion(staging, STAGING_REGION) &&
    findRegion(application, APPLICATION_REGION) &&
    loadMap();
  return attached;
}

/** Every logged commit asks, and a read of the header would cost it a page. */
export function bootCount(): u64 {
  return knownBoots || (knownBoots = loadStable<u64>(BOOT_COUNT_OFFSET));
}

export function countBoot(): void {
  storeStable<u64>(BOOT_COUNT_OFFSET, bootCount() + 1);
  knownBoots = 0;
}

/** The two regions keep their extents and trade names. */
export function exchangeDatabaseAndStaging(): void {
  memory.copy(spareBlock, changetype<usize>(database), offsetof<Region>());
  memory.copy(changetype<usize>(database), changetype<usize>(staging), offsetof<Region>());
  memory.copy(changetype<usize>(staging), spareBlock, offsetof<Region>());
  nameRegion(database.id, DATABASE_REGION);
  nameRegion(staging.id, STAGING_REGION);
}

function format(): bool {
  if (!growToExtents(HEADER_EXTENTS)) return false;
  storeStable<u64>(0, MAGIC);
  storeStable<u32>(VERSION_OFFSET, FORMAT_VERSION);
  nameRegion(1, DATABASE_REGION);
  nameRegion(2, STAGING_REGION);
  nameRegion(3, APPLICATION_REGION);
  return true;
}

function nameRegion(id: u32, name: string): void {
  zeroStable(id * DESCRIPTOR_BYTES, NAME_BYTES);
  writeStable(id * DESCRIPTOR_BYTES, ascii(name), name.length);
}

function recognise(): bool {
  const magic = loadStable<u64>(0);
  if ((magic & 0xffffff) == MEMORY_MANAGER_MAGIC) {
    return refuse(
      'Stable memory belongs to a canister built without Cistern (it starts with "MGR"). Install the database as a new canister, and copy the data over.',
    );
  }
  if (magic != MAGIC) return refuse('Stable memory holds data that is not a Cistern database.');
  const version = loadStable<u32>(VERSION_OFFSET);
  if (version > FORMAT_VERSION) {
    return refuse(
      'Stable memory has a newer format than this release of Cistern reads. Build with a later release.',
    );
  }
  return (version != 0 && extentCount() >= HEADER_EXTENTS) || refuseDamaged();
}

function findRegion(region: Region, name: string): bool {
  for (let id = 1; id <= MOST_REGIONS; id++) {
    readStable(spareBlock, id * DESCRIPTOR_BYTES, DESCRIPTOR_BYTES);
    if (!equals(spareBlock, name)) continue;
    region.release();
    region.id = id;
    region.size = load<u64>(spareBlock, NAME_BYTES);
    if (region.size >> 48 != 0 || extentsFor(region.size) > extentCount()) break;
    const listBytes = (<i32>extentsFor(region.size)) << 2;
    const list = region.extend(listBytes);
    if (list == 0) return failOutOfMemory();
    memory.fill(list, 0, listBytes);
    return true;
  }
  return refuseDamaged();
}

function loadMap(): bool {
  forgetExtents();
  if (!trackExtents(extentCount())) return false;
  // Backwards, so that the lowest free extent is the first to be used.
  for (let end = extentCount(); end > HEADER_EXTENTS;) {
    const start = end - min<u32>(end - HEADER_EXTENTS, BLOCK_BYTES >> 2);
    readStable(spareBlock, mapEntry(start), (end - start) << 2);
    while (end > start) {
      end--;
      if (!placeExtent(end, load<u32>(spareBlock + ((end - start) << 2)))) return refuseDamaged();
    }
  }
  return (isComplete(database) && isComplete(staging) && isComplete(application)) || refuseDamaged();
}

function placeExtent(extent: u32, entry: u32): bool {
  const id = entry >> POSITION_BITS;
  const position = entry & ((1 << POSITION_BITS) - 1);
  if (id == database.id) return place(database, position, extent);
  if (id == staging.id) return place(staging, position, extent);
  if (id == application.id) return place(application, position, extent);
  // Any other region is a later release's, and keeps its extents.
  if (entry == 0) giveExtent(extent);
  return true;
}

function place(region: Region, position: u32, extent: u32): bool {
  const offset = position << 2;
  if (offset >= <u32>region.length || load<u32>(region.data + offset) != 0) return false;
  store<u32>(region.data + offset, extent);
  return true;
}

function isComplete(region: Region): bool {
  for (let offset = 0; offset < region.length; offset += 4)
    if (load<u32>(region.data + offset) == 0) return false;
  return true;
}

function refuseDamaged(): bool {
  return refuse('The header of stable memory is damaged.');
}

function refuse(reason: string): bool {
  fail(Failure.Internal, reason);
  addToMessage(' Nothing was overwritten.');
  return false;
}
