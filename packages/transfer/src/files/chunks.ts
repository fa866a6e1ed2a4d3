import { createHash } from 'node:crypto';
import { closeSync, openSync, readSync, statSync } from 'node:fs';

/** Reads `length` bytes from `offset`, or fewer at the end of the file. */
export function readAt(file: number, offset: number, length: number): Buffer {
  const bytes = Buffer.alloc(length);
  return bytes.subarray(0, readSync(file, bytes, 0, length, offset));
}

/** A file's bytes from `start` on, in pieces of `length`. */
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

/** Throws unless `path` is an ordinary file: it will be read more than once, which a pipe cannot be. */
export function sizeOfFile(path: string): number {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats?.isFile())
    throw new Error(stats ? `${path} is not an ordinary file.` : `There is no file ${path}.`);
  return stats.size;
}
