// Reads raw stable memory by docs/stable-memory.md alone, sharing no code with the engine.
import initSqlJs from 'sql.js';

const EXTENT = 2 ** 20;

/** A local canister, a byte store or the bytes themselves, as `{ size, read }`. */
function sourceOf(memory) {
  if (memory instanceof Uint8Array) {
    return { size: memory.length, read: (offset, length) => memory.subarray(offset, offset + length) };
  }
  if (memory.readStable) {
    return { size: memory.stableBytes, read: (offset, length) => memory.readStable(offset, length) };
  }
  const read = (offset, length) => {
    const bytes = new Uint8Array(length);
    memory.read(offset, bytes);
    return bytes;
  };
  return { size: memory.size(), read };
}

/** `{ version, bootCount, regions: { name: { size, extents } }, freeExtents }` */
export function layoutOf(memory) {
  const { size, read } = sourceOf(memory);
  const header = Buffer.from(read(0, 4096 + 4 * (size / EXTENT)));
  if (header.toString('latin1', 0, 8) !== 'CISTERN\0')
    throw new Error('This is not the stable memory of a database.');
  const byNumber = new Map();
  const regions = {};
  for (let number = 1; number < 64; number++) {
    const name = header.toString('latin1', 64 * number, 64 * number + 32).replaceAll('\0', '');
    if (name === '') continue;
    regions[name] = { size: Number(header.readBigUInt64LE(64 * number + 32)), extents: [] };
    byNumber.set(number, regions[name]);
  }
  const freeExtents = [];
  for (let extent = 4; extent < size / EXTENT; extent++) {
    const entry = header.readUInt32LE(4096 + 4 * extent);
    if (entry === 0) freeExtents.push(extent);
    else byNumber.get(entry >>> 24).extents[entry & 0xffffff] = extent;
  }
  return {
    version: header.readUInt32LE(8),
    bootCount: Number(header.readBigUInt64LE(16)),
    regions,
    freeExtents,
  };
}

export function regionIn(memory, name) {
  const { read } = sourceOf(memory);
  const { size, extents } = layoutOf(memory).regions[name];
  const bytes = new Uint8Array(size);
  for (let offset = 0; offset < size; offset += EXTENT) {
    bytes.set(read(extents[offset / EXTENT] * EXTENT, Math.min(EXTENT, size - offset)), offset);
  }
  return bytes;
}

/** The SQLite file. */
export const databaseIn = (memory) => regionIn(memory, 'database');

export const PlainSqlite = (await initSqlJs()).Database;

/** The rows that plain sql.js reads from a SQLite file, which must pass its integrity check. */
export function plainRows(file, sql) {
  const database = new PlainSqlite(file.slice());
  try {
    const verdict = database.exec('PRAGMA integrity_check')[0].values.join('\n');
    if (verdict !== 'ok') throw new Error(`The file is corrupt: ${verdict}`);
    return database.exec(sql)[0]?.values ?? [];
  } finally {
    database.close();
  }
}
