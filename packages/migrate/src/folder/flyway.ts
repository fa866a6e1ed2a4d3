// Flyway's files: V1_1__title.sql runs once, U undoes it, B stands for all up to its version, and R runs after each edit.
import { existsSync } from 'node:fs';
import { basename, join } from 'node:path';
import { failure } from '#schema';
import { codeOf } from '#schema/sql';
import { compareVersions, inVersionOrder, isFolder, namesIn, neverRuns, type Listed } from './listing.ts';
import { readText } from './read-text.ts';

const VERSIONED = /^([VUB])(\d+(?:[._]\d+)*)(?:__.*)?\.(\w+)$/;
const REPEATABLE = /^R__(.*)\.(\w+)$/;
const CALLBACK = /^(?:(?:before|after)[A-Z][A-Za-z]+|createSchema)(?:__.*)?\.sql$/;
/** The callbacks of a migration that succeeds. The others belong to Flyway's other commands, and to its failures. */
const MIGRATE_CALLBACK =
  /^(?:before|after)(?:Migrate|EachMigrate|EachMigrateStatement|MigrateApplied|Repeatables|Versioned)(?:__|\.)/;

/** A `.conf` file holds the settings of the script that it is named after. */
export const isFlywayMigration = (name: string): boolean =>
  (VERSIONED.test(name) || REPEATABLE.test(name)) && !name.endsWith('.conf');
export const isFlywayFile = (name: string): boolean => isFlywayMigration(name) || CALLBACK.test(name);

/** Flyway's files in a folder and all below it. */
export function flywayFilesUnder(dir: string): string[] {
  return namesIn(dir).flatMap((name) => {
    const path = join(dir, name);
    if (isFolder(path)) return flywayFilesUnder(path);
    if (/^[VR](?:\d|_).*\.sql$/.test(name) && !isFlywayFile(name))
      throw neverRuns(path, 'Flyway takes names such as V1__users.sql, with two underscores.');
    return isFlywayFile(name) ? [path] : [];
  });
}

/** The migrations that Flyway would run on an empty database. Each goes by its file's name, in whatever folder it lies. */
export function flywayMigrations(
  dir: string,
  paths: readonly string[],
): { versioned: Listed[]; repeatable: Listed[] } {
  const named = (prefix: string): Listed[] =>
    paths.filter((path) => basename(path).startsWith(prefix)).map(listed);
  for (const path of paths) if (MIGRATE_CALLBACK.test(basename(path))) refuseIfItWrites(path);

  const baseline = inVersionOrder(dir, named('B')).at(-1);
  const versioned =
    baseline === undefined
      ? named('V')
      : [baseline, ...named('V').filter((script) => compareVersions(script, baseline) > 0)];
  return { versioned, repeatable: inTitleOrder(named('R')) };
}

function listed(path: string): Listed {
  const name = basename(path);
  if (!/\.sql$/i.test(name)) throw neverRuns(path, 'Only migrations in SQL can run: write it as one.');
  const settings = `${path}.conf`;
  if (existsSync(settings) && /^\s*shouldExecute\s*=(?!\s*true\s*$)/m.test(readText(settings))) {
    throw failure(
      'MIGRATION_FAILED',
      `${settings} makes its migration conditional, but every database runs the same migrations. ` +
        `Remove shouldExecute, or have ${name} left alone by starting its name with "_".`,
    );
  }
  const version = VERSIONED.exec(name)?.[2]?.split(/[._]/).map(BigInt);
  return { name, path, version: version ?? [], style: version === undefined ? 'repeatable' : 'flyway' };
}

function inTitleOrder(scripts: readonly Listed[]): Listed[] {
  const byTitle = new Map<string, Listed>();
  for (const script of scripts) {
    const title = REPEATABLE.exec(script.name)?.[1]?.replaceAll('_', ' ') ?? '';
    const twin = byTitle.get(title);
    if (twin !== undefined)
      throw failure('MIGRATION_FAILED', `${twin.path} and ${script.path} have the same title. Rename one.`);
    byTitle.set(title, script);
  }
  return [...byTitle].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, script]) => script);
}

/** With SQLite, most callbacks only set pragmas, and those are the engine's to set. */
function refuseIfItWrites(path: string): void {
  const statements = codeOf(readText(path)).split(';');
  if (statements.every((statement) => /^\s*(?:(?:PRAGMA|VACUUM|ANALYZE)\b|$)/i.test(statement))) return;
  throw neverRuns(path, "Flyway's callbacks are not run: make it a seed, or name it R__title.sql.");
}
