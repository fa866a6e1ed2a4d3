import { createHash } from 'node:crypto';
import { closeSync, openSync, readSync, statSync } from 'node:fs';

/** Fewer bytes at the end of the file. */
export function readAt(file: number, offset: number, length: number): Buffer {
  const bytes = Buffer.alloc(length);
  return bytes.subarray(0, readSync(file, bytes, 0, length, offset));
}

/** A write can be short, as when the disk fills; the next one then says why. */
export function* chunksOf(path: string, length: number, start = 0): Generator<Buffer> {
  const file = openSync(path, 'r');
  try {
    for (let offset = start, chunk; (chunk = readAt(file, offset, length)).length > 0; offset += chunk.length)
      yield chunk;
  } finally {
    closeSync(file);
  }
}

export function sha256Of(chunks: Iterable<Uint8Array>): Buffer {
  const hash = createHash('sha256');
  for (const chunk of chunks) hash.update(chunk);
  return hash.digest();
}

/** A file is read more than once, so a pipe will not do. */
export function sizeOfFile(path: string): number {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats?.isFile())
    throw new Error(stats ? `${path} is not an ordinary file.` : `There is no file ${path}.`);
  return stats.size;
}
