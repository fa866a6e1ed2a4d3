import { closeSync, fsyncSync, openSync, readSync, writeSync } from 'node:fs';
import { dirname } from 'node:path';

/** Fills `target`, with zeros past the end of the file. */
export function readAt<Target extends Uint8Array>(fd: number, position: number, target: Target): Target {
  for (let done = 0; done < target.length;) {
    const count = readSync(fd, target, done, target.length - done, position + done);
    if (count === 0) return target.fill(0, done);
    done += count;
  }
  return target;
}

export function writeAt(fd: number, position: number, bytes: Uint8Array): void {
  for (let done = 0; done < bytes.length;)
    done += writeSync(fd, bytes, done, bytes.length - done, position + done);
}

export function withFile<Result>(path: string, flags: string, work: (fd: number) => Result): Result {
  const fd = openSync(path, flags);
  try {
    return work(fd);
  } finally {
    closeSync(fd);
  }
}

/** Makes the creation or removal of a file last. Windows can neither open a folder nor needs to. */
export function syncFolderOf(path: string): void {
  if (process.platform !== 'win32') withFile(dirname(path), 'r', fsyncSync);
}
