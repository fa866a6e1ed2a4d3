import { existsSync, readdirSync, statSync } from 'node:fs';
import { failure } from '#schema';

/** A script that a folder holds. */
export interface Listed {
  /** What the database records it as. */
  readonly name: string;
  readonly path: string;
  /** The number in its name. Flyway's has several parts, and a script that needs no number has none. */
  readonly version: readonly bigint[];
  readonly style: 'numbered' | 'down' | 'prisma' | 'flyway' | 'repeatable';
}

/** Hidden files, editors' backups, notes, and `_helpers.ts` that seeds share. */
const IGNORED = /^[._#]|~$|\.(md|txt|json|csv|d\.ts)$|^README$/i;

export const isFolder = (path: string): boolean => statSync(path).isDirectory();

/** The names in a folder that are not always left alone. A missing folder has none. */
export function namesIn(dir: string): string[] {
  if (!existsSync(dir)) return [];
  if (!isFolder(dir)) throw failure('MIGRATION_FAILED', `${dir} is a file, not a folder.`);
  return readdirSync(dir)
    .filter((name) => !IGNORED.test(name))
    .sort();
}

export function neverRuns(path: string, reason: string): Error {
  return failure(
    'MIGRATION_FAILED',
    `${path} would never run. ${reason} To have it left alone, start its name with "_".`,
  );
}

/** Part by part, so 1.2 comes before 1.10, and 1.0 is 1. */
export function compareVersions({ version: a }: Listed, { version: b }: Listed): number {
  for (let i = 0; i < Math.max(a.length, b.length); i++) {
    const difference = (a[i] ?? 0n) - (b[i] ?? 0n);
    if (difference !== 0n) return difference < 0n ? -1 : 1;
  }
  return 0;
}

/** Throws if two have the same version. */
export function inVersionOrder(dir: string, scripts: readonly Listed[]): Listed[] {
  const ordered = [...scripts].sort(compareVersions);
  for (const [i, script] of ordered.entries()) {
    const twin = ordered[i - 1];
    if (twin === undefined || compareVersions(twin, script) !== 0) continue;
    // Prisma orders folders with one number by their titles.
    if (twin.style === 'prisma' && script.style === 'prisma') continue;
    throw failure(
      'MIGRATION_FAILED',
      `${twin.name} and ${script.name} in ${dir} have the same number. If one undoes the other, start its name ` +
        'with "_". If both are to run, give the one that is not deployed yet a higher number.',
    );
  }
  return ordered;
}
