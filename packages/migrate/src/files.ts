import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { extname, join, resolve } from 'node:path';
import type { MigrationFile } from '#database';
import { failure } from '#schema';

/** A seed on disk: an SQL file, or the absolute path of a module. */
export type SeedSource =
  MigrationFile | { readonly name: string; readonly checksum: string; readonly path: string };

const MODULE_EXTENSIONS = ['.ts', '.mts', '.js', '.mjs'];
const NUMBERED = /^(\d+)(?:[_-].*)?\.\w+$/;
/** Hidden files, editors' backups, notes, and `_helpers.ts` that seeds share. */
const IGNORED = /^[._#]|~$|\.(md|txt|json|csv|d\.ts)$|^README$/i;

/** The migrations in a folder, in order. A missing folder has none. */
export function findMigrations(dir: string): MigrationFile[] {
  return numberedFiles(dir, ['.sql']).map((name) => migrationFile(name, readText(join(dir, name))));
}

/** The seeds in a folder, in order. A missing folder has none. */
export function findSeeds(dir: string): SeedSource[] {
  return numberedFiles(dir, ['.sql', ...MODULE_EXTENSIONS]).map((name) => {
    const file = migrationFile(name, readText(join(dir, name)));
    return extname(name).toLowerCase() === '.sql'
      ? file
      : { name, checksum: file.checksum, path: resolve(dir, name) };
  });
}

/**
 * A script with its checksum. The BOM goes and line endings become LF in the script too, so that
 * every checkout of a project builds the same module and stores the same text.
 */
export function migrationFile(name: string, text: string): MigrationFile {
  const sql = text.replace(/^\uFEFF/, '').replace(/\r\n?/g, '\n');
  return { name, checksum: createHash('sha256').update(sql).digest('hex'), sql };
}

/** Writes a migration after the folder's last, with a number as wide as that one's, and returns its path. */
export function writeNextMigration(dir: string, title: string, sql: string): string {
  const words = title.replace(/\.sql$/i, '').match(/[\p{L}\p{N}]+/gu);
  if (words === null) {
    throw failure('MIGRATION_FAILED', `"${title}" cannot name a migration. Use words, such as add_users.`);
  }
  const last = /^\d+/.exec(numberedFiles(dir, ['.sql']).at(-1) ?? '')?.[0] ?? '000';
  const number = String(BigInt(last) + 1n).padStart(last.length, '0');
  const path = join(dir, `${number}_${words.join('_').toLowerCase()}.sql`);
  mkdirSync(dir, { recursive: true });
  writeFileSync(path, sql, { flag: 'wx' });
  return path;
}

function numberedFiles(dir: string, extensions: readonly string[]): string[] {
  if (!existsSync(dir)) return [];
  if (!statSync(dir).isDirectory()) throw failure('MIGRATION_FAILED', `${dir} is a file, not a folder.`);

  const names = new Map<bigint, string>();
  for (const name of readdirSync(dir).sort()) {
    if (IGNORED.test(name)) continue;
    const isFolder = statSync(join(dir, name)).isDirectory();
    if (isFolder && !/^\d/.test(name)) continue;

    const digits = NUMBERED.exec(name)?.[1];
    if (isFolder || digits === undefined || !extensions.includes(extname(name).toLowerCase())) {
      throw failure(
        'MIGRATION_FAILED',
        `${join(dir, name)} would never run. It must be a file named with a number, a title and ` +
          `${extensions.join(' or ')}, such as 001_users.sql. To have it left alone, start its name with "_".`,
      );
    }
    const twin = names.get(BigInt(digits));
    if (twin !== undefined) {
      throw failure(
        'MIGRATION_FAILED',
        `${twin} and ${name} in ${dir} have the same number. Give the one that is not deployed yet a higher one.`,
      );
    }
    names.set(BigInt(digits), name);
  }
  return [...names].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, name]) => name);
}

function readText(path: string): string {
  const text = decode(readFileSync(path));
  // SQLite would stop at a NUL, and the rest of the script would never run.
  if (text === undefined || text.includes('\0')) {
    throw failure('MIGRATION_FAILED', `${path} is not UTF-8 text. Save it as UTF-8.`);
  }
  return text;
}

function decode(bytes: Uint8Array): string | undefined {
  // Windows PowerShell writes redirected output, such as a dump, as UTF-16.
  const encoding = bytes[0] === 0xff && bytes[1] === 0xfe ? 'utf-16le' : 'utf-8';
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    return undefined;
  }
}
