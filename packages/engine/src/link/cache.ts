import { createHash, randomUUID } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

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

/** The file's content, made first if need be. Processes may race: each writes whole, and they write the same. */
export function cachedFile(path: string, make: () => Uint8Array): Uint8Array {
  if (existsSync(path)) return readFileSync(path);
  const content = make();
  writeWhole(path, content);
  return content;
}

/** Writes a file so that no reader ever sees a part of it. */
export function writeWhole(path: string, content: Uint8Array | string): void {
  const draft = `${path}.${randomUUID()}`;
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(draft, content);
  renameSync(draft, path);
}
