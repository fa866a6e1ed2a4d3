// Prisma keeps each migration in a folder of its own, and runs them in the order of their names as text.
import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { neverRuns, type Listed } from './listing.ts';

const SCRIPT = 'migration.sql';
export const PRISMA_LOCK = 'migration_lock.toml';

export const isPrismaMigration = (path: string): boolean => existsSync(join(path, SCRIPT));

export function prismaMigration(dir: string, folder: string): Listed {
  if (!isPrismaMigration(join(dir, folder)))
    throw neverRuns(join(dir, folder), `A migration that is a folder holds a file named ${SCRIPT}.`);
  const digits = /^\d+/.exec(folder)?.[0];
  return {
    name: `${folder}/${SCRIPT}`,
    path: join(dir, folder, SCRIPT),
    version: digits === undefined ? [] : [BigInt(digits)],
    style: 'prisma',
  };
}

/** A name that sorts after `last` as text. */
export function nextPrismaName(last: Listed, nextNumber: string, title: string): string {
  const lastFolder = dirname(last.name);
  const numbered = `${nextNumber}_${title}`;
  return `${numbered > lastFolder ? numbered : `${lastFolder}_${title}`}/${SCRIPT}`;
}
