import { createHash } from 'node:crypto';
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, extname, join, resolve } from 'node:path';
import type { MigrationFile } from '#database';
import { failure } from '#schema';
import { hasStatement, placeholderIn, upStepOf } from './folder/annotations.ts';
import { listMigrations, listSeeds } from './folder/list-folder.ts';
import type { Listed } from './folder/listing.ts';
import { nextPrismaName } from './folder/prisma.ts';
import { readText } from './folder/read-text.ts';
import { withoutSqliteTables } from './folder/sqlite-tables.ts';

/** A migration on disk. */
export interface MigrationSource extends MigrationFile {
  /** For a file with a down step: all of it, which is what the first release ran. No build holds this. */
  readonly wholeSql?: string;
}

/** A seed on disk: an SQL file, or the absolute path of a module. */
export type SeedSource =
  MigrationFile | { readonly name: string; readonly checksum: string; readonly path: string };

/** As a file's first line, this turns other tools' conventions off. Adding it does not change the checksum. */
export const AS_WRITTEN = '-- cistern: run as written';

/** The migrations in a folder, in order. A missing folder has none. */
export function findMigrations(dir: string): MigrationSource[] {
  return listMigrations(dir).map(readScript);
}

/** The seeds in a folder, in order. A missing folder has none. */
export function findSeeds(dir: string): SeedSource[] {
  return listSeeds(dir).map((listed) => {
    const { name, path } = listed;
    if (extname(name).toLowerCase() !== '.sql')
      return { name, checksum: migrationFile(name, readText(path)).checksum, path: resolve(path) };
    const { checksum, sql } = readScript(listed);
    return { name, checksum, sql };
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

/** The checksum is that of the whole text, whatever part of it runs: databases have recorded it so. */
function readScript({ name, path, style }: Listed): MigrationSource {
  const whole = migrationFile(name, readText(path));
  const { sql, hasDownStep, variable } =
    style === 'down' ? { sql: '', hasDownStep: hasStatement(whole.sql) } : upStepOf(whole.sql);
  const marks = hasDownStep && { hasDownStep };
  if (whole.sql.startsWith(`${AS_WRITTEN}\n`)) {
    const { checksum } = migrationFile(name, whole.sql.slice(AS_WRITTEN.length + 1));
    return { ...whole, ...marks, checksum };
  }

  const unfilled = style === 'flyway' || style === 'repeatable' ? placeholderIn(sql) : variable;
  if (unfilled !== undefined) {
    throw failure(
      'MIGRATION_FAILED',
      `${path} has the placeholder ${unfilled}, which nothing fills in. Write the value in its place. ` +
        `To keep it as text, as in a file that is deployed already, make "${AS_WRITTEN}" the first line.`,
    );
  }
  return { ...whole, ...(marks && { ...marks, wholeSql: whole.sql }), sql: withoutSqliteTables(sql) };
}

/** Writes a migration after the folder's last, named in the style of that one, and returns its path. */
export function writeNextMigration(dir: string, title: string, sql: string): string {
  const words = title.replace(/\.sql$/i, '').match(/[\p{L}\p{N}]+/gu);
  if (words === null) {
    throw failure('MIGRATION_FAILED', `"${title}" cannot name a migration. Use words, such as add_users.`);
  }
  const last = listMigrations(dir).findLast(({ style }) => style !== 'repeatable');
  const path = join(dir, nameAfter(last, words.join('_').toLowerCase()));
  // A default such as '${name}' is text, and no placeholder of Flyway's.
  const isMisread = last?.style === 'flyway' && placeholderIn(sql) !== undefined;
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, isMisread ? `${AS_WRITTEN}\n${sql}` : sql, { flag: 'wx' });
  return path;
}

function nameAfter(last: Listed | undefined, title: string): string {
  const digits = /^[VB]?(\d+)/.exec(last?.name ?? '')?.[1] ?? '000';
  const number = String(BigInt(digits) + 1n).padStart(digits.length, '0');
  if (last?.style === 'prisma') return nextPrismaName(last, number, title);
  return last?.style === 'flyway' ? `V${number}__${title}.sql` : `${number}_${title}.sql`;
}
