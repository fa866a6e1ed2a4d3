import { createHash, randomUUID } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { lockHolder, tryLock } from '../process-lock.ts';

/** A digest of every file in the folders, by relative name and content. */
export function digestOf(folders: string[], ...extra: (string | Uint8Array)[]): string {
  const hash = createHash('sha256');
  for (const folder of folders) {
    const files = readdirSync(folder, { recursive: true, withFileTypes: true }).filter((entry) =>
      entry.isFile(),
    );
    for (const path of files.map(({ parentPath, name }) => join(parentPath, name)).sort()) {
      const content = readFileSync(path);
      hash.update(`${path.slice(folder.length)}\0${content.length}\0`).update(content);
    }
  }
  for (const item of extra) hash.update(item).update('\0');
  return hash.digest('hex').slice(0, 32);
}

/** The file's content, made first if need be. Of the processes that want it at once, one makes it. */
export function cachedFile(path: string, make: () => Uint8Array): Uint8Array {
  while (!existsSync(path)) {
    const release = claim(path);
    if (!release) {
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 100);
      continue;
    }
    try {
      if (!existsSync(path)) writeWhole(path, make());
    } finally {
      release();
    }
  }
  return readFileSync(path);
}

const CLAIM_LIFETIME_MS = 180_000;

/**
 * Claims the work of making a file, unless a living process has. It returns the way to give the claim up.
 * A claim only saves time: two processes that both get one write the same bytes.
 */
export function claim(path: string): (() => void) | undefined {
  const release = tryLock(path);
  if (release) return release;
  // A process that has held its claim this long is stuck or suspended, so the work goes ahead without it.
  const isOverdue = Date.now() - (lockHolder(path)?.since ?? Infinity) > CLAIM_LIFETIME_MS;
  return isOverdue ? () => undefined : undefined;
}

/** Writes a file so that no reader ever sees a part of it. */
export function writeWhole(path: string, content: Uint8Array | string): void {
  const draft = `${path}.${randomUUID()}`;
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(draft, content);
  renameSync(draft, path);
}
