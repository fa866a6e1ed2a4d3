import type { Engine, SqlEngine } from '#engine';
import { hasTable } from '../stored-schema.ts';

export type HistoryTable = '_migrations' | '_seeds';

/** A file that has run, in the form of the Candid type `AppliedFile`. */
export interface AppliedFile {
  readonly name: string;
  readonly checksum: string;
  /** Nanoseconds since 1970. */
  readonly applied_at: bigint;
}

export type FileIdentity = Pick<AppliedFile, 'name' | 'checksum'>;

export interface MigrationStatus {
  readonly migrations: AppliedFile[];
  readonly seeds: AppliedFile[];
}

/** The migrations and seeds that have run, in the order in which they did. */
export function migrationStatus({ sql }: Engine): MigrationStatus {
  return { migrations: readHistory(sql, '_migrations'), seeds: readHistory(sql, '_seeds') };
}

export function readHistory(sql: SqlEngine, table: HistoryTable): AppliedFile[] {
  if (!hasTable(sql, table)) return [];
  const rows = sql.query(
    `SELECT name, checksum, CAST(round(unixepoch(applied_at, 'subsec') * 1000) AS INTEGER)
     FROM ${table} ORDER BY position`,
  ) as [string, string, number][];
  return rows.map(([name, checksum, time]) => ({ name, checksum, applied_at: BigInt(time) * 1_000_000n }));
}

export function addToHistory(sql: SqlEngine, table: HistoryTable, file: FileIdentity): void {
  sql.script(
    `CREATE TABLE IF NOT EXISTS ${table} (
  position INTEGER PRIMARY KEY,
  name TEXT NOT NULL,
  checksum TEXT NOT NULL,
  applied_at TEXT NOT NULL
)`,
  );
  sql.query(`INSERT INTO ${table} (name, checksum, applied_at) VALUES (?, ?, datetime('now', 'subsec'))`, [
    file.name,
    file.checksum,
  ]);
}
