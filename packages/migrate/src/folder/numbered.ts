// Files such as 001_users.sql: Cistern's own, and those of goose, dbmate and golang-migrate.
import { extname, join } from 'node:path';
import { compareVersions, neverRuns, type Listed } from './listing.ts';

const NUMBERED = /^(\d+)(?:[_-].*|\.up|\.down)?\.\w+$/;
const DOWN = /\.down\.sql$/i;
const UP_ENDING = /(?:[._-]up)?\.sql$/i;
/** These mark a down step only beside a file with the same title: 5_scale_down.sql alone is a migration. */
const UNDOING_ENDING = /[._-](?:down|undo|rollback|revert)\.sql$/i;

export function misnamed(path: string, extensions: readonly string[]): Error {
  return neverRuns(
    path,
    `It must be a file named with a number, a title and ${extensions.join(' or ')}, such as 001_users.sql.`,
  );
}

/**
 * The files with these names, less those that undo another. A down file with a number of its own stays in the list,
 * though it is never run, because a database made by the first release may have it in its history.
 */
export function numberedFiles(
  dir: string,
  names: readonly string[],
  extensions: readonly string[],
): Listed[] {
  const files = names.map((name): Listed => {
    const path = join(dir, name);
    const digits = NUMBERED.exec(name)?.[1];
    if (digits === undefined || !extensions.includes(extname(name).toLowerCase()))
      throw misnamed(path, extensions);
    return { name, path, version: [BigInt(digits)], style: DOWN.test(name) ? 'down' : 'numbered' };
  });
  const undoes = (file: Listed, other: Listed): boolean =>
    other !== file &&
    compareVersions(file, other) === 0 &&
    (file.style === 'down' || file.name.replace(UNDOING_ENDING, '') === other.name.replace(UP_ENDING, ''));
  return files.filter(
    (file) => !UNDOING_ENDING.test(file.name) || !files.some((other) => undoes(file, other)),
  );
}
