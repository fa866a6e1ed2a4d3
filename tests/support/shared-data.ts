import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

/** The path of a file of outside test data, or undefined where the folder is absent. */
export function sharedData(file: string): string | undefined {
  const path = fileURLToPath(new URL(`../../../shared/data/${file}`, import.meta.url));
  return existsSync(path) ? path : undefined;
}
