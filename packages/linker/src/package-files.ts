import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

const here = dirname(fileURLToPath(import.meta.url));

/** The folder of the cistern-db package: a checkout, or an installed copy. */
export const PACKAGE_ROOT = join(here, '../../..');

/** Whether this code runs from `dist`, which holds ready-made what a checkout builds from its development tools. */
export const IS_PACKED = here.startsWith(join(PACKAGE_ROOT, 'dist'));

/** Where a checkout keeps what it has built. */
export const CACHE_FOLDER = join(PACKAGE_ROOT, 'node_modules/.cache/cistern');

/** The folder of an installed package, given any module of it. */
export function dependencyFolder(specifier: string): string {
  return folderWithManifest(dirname(createRequire(import.meta.url).resolve(specifier)));
}

function folderWithManifest(start: string): string {
  for (let folder = start; folder !== dirname(folder); folder = dirname(folder)) {
    if (existsSync(join(folder, 'package.json'))) return folder;
  }
  throw new Error(`${start} is not inside a package.`);
}
