import { join } from 'node:path';
import { flywayFilesUnder, flywayMigrations, isFlywayFile, isFlywayMigration } from './flyway.ts';
import { inVersionOrder, isFolder, namesIn, neverRuns, type Listed } from './listing.ts';
import { misnamed, numberedFiles } from './numbered.ts';
import { isPrismaMigration, PRISMA_LOCK, prismaMigration } from './prisma.ts';
import { readText } from './read-text.ts';

const SEED_EXTENSIONS = ['.sql', '.ts', '.mts', '.js', '.mjs'];
const startsWithNumber = (name: string): boolean => /^\d/.test(name);

function contentsOf(dir: string): { files: string[]; folders: string[] } {
  const names = namesIn(dir);
  const folders = names.filter((name) => isFolder(join(dir, name)));
  return { files: names.filter((name) => !folders.includes(name)), folders };
}

/** The seeds in a folder, in order. */
export function listSeeds(dir: string): Listed[] {
  const { files, folders } = contentsOf(dir);
  const numberedFolder = folders.find(startsWithNumber);
  if (numberedFolder !== undefined) throw misnamed(join(dir, numberedFolder), SEED_EXTENSIONS);
  return inVersionOrder(dir, numberedFiles(dir, files, SEED_EXTENSIONS));
}

/** The migrations in a folder, in the order in which they run, whichever tool wrote them. */
export function listMigrations(dir: string): Listed[] {
  const { files, folders } = contentsOf(dir);
  const numbered = numberedFiles(
    dir,
    files.filter((name) => !isFlywayFile(name) && !liesBeside(dir, name)),
    ['.sql'],
  );

  // Beside numbered files, a folder such as archive/ is left alone, whatever it holds.
  const readsAllFolders =
    numbered.length === 0 || files.includes(PRISMA_LOCK) || files.some(isFlywayMigration);
  const flywayPaths = files.filter(isFlywayFile).map((name) => join(dir, name));
  const prisma: Listed[] = [];
  for (const folder of folders) {
    if (!readsAllFolders && !startsWithNumber(folder)) continue;
    const path = join(dir, folder);
    const below = isPrismaMigration(path) ? [] : flywayFilesUnder(path);
    if (below.length > 0) flywayPaths.push(...below);
    else if (isPrismaMigration(path) || startsWithNumber(folder)) prisma.push(prismaMigration(dir, folder));
  }

  const { versioned, repeatable } = flywayMigrations(dir, flywayPaths);
  if (numbered.length + versioned.length === 0) return [...prisma, ...repeatable];
  const unnumbered = prisma.find(({ version }) => version.length === 0);
  if (unnumbered !== undefined)
    throw neverRuns(
      unnumbered.path,
      'Beside numbered files, the name of its folder must start with a number.',
    );
  return [...inVersionOrder(dir, [...numbered, ...versioned, ...prisma]), ...repeatable];
}

/** What tools keep among their migrations: settings, lock files, the Go file that embeds them, dbmate's summary. */
function liesBeside(dir: string, name: string): boolean {
  if (startsWithNumber(name)) return name.endsWith('_test.go');
  return !/\.sql$/i.test(name) || /^-- Dbmate schema migrations/m.test(readText(join(dir, name)));
}
