import { createHash } from 'node:crypto';
import { readdirSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { LockFile } from '@rushstack/node-core-library/lib/LockFile';

/** Who has a lock. */
export interface LockHolder {
  readonly pid: number;
  /** When it took the lock, in milliseconds since 1970. */
  readonly since: number;
}

/** The library allows few characters in a lock's name, so a digest stands for the file's name. */
const lockName = (path: string): string =>
  `cistern-${createHash('sha256').update(basename(path)).digest('hex').slice(0, 16)}`;

const modifiedAt = (file: string): number => statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0;

/**
 * Takes the lock on `path` and returns the function that releases it, or undefined if it is held already.
 * The lock of a process that has ended is taken over.
 */
export function tryLock(path: string): (() => void) | undefined {
  const [folder, name] = [dirname(path), lockName(path)];
  // The library tells holders apart by process id, which worker threads share. A lock under this id that is
  // older than this process is a leftover: in a container, each run can have the same id.
  const startedAt = Date.now() - process.uptime() * 1000;
  if (modifiedAt(LockFile.getLockFilePath(folder, name)) >= startedAt) return undefined;
  const lock = LockFile.tryAcquire(folder, name);
  if (!lock) return undefined;
  return () => {
    if (!lock.isReleased) lock.release();
  };
}

/** The holder of the lock on `path`, where the system records one. Windows does not. */
export function lockHolder(path: string): LockHolder | undefined {
  const pattern = new RegExp(`^${lockName(path)}#(\\d+)\\.lock$`);
  return readdirSync(dirname(path))
    .filter((file) => pattern.test(file))
    .map((file) => ({ pid: Number(pattern.exec(file)?.[1]), since: modifiedAt(join(dirname(path), file)) }))
    .filter(({ since }) => since > 0)
    .sort((a, b) => a.since - b.since)[0];
}
