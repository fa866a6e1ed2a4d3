// The scans of a restore, for a file that is too large to scan in one call. SQLite's own checks cannot stop and go on.
import type { Engine, SqlEngine } from '#engine';
import { foldName, quote } from '#schema/sql';
import type { Database } from '../database.ts';
import { verifyForeignKeys } from '../migrations/foreign-keys.ts';
import { migrationStatus } from '../migrations/history.ts';
import { isWatchable } from '../migrations/key-triggers.ts';
import { verifyRows } from '../migrations/key-values.ts';
import { readForeignKeys, readTable, type StoredTable } from '../migrations/stored-keys.ts';
import { readSearchIndexes, type SearchIndex } from '../search/indexes.ts';
import { storedColumnNames } from '../stored-schema.ts';
import { damage, PageScan, type Tree } from './page-scan.ts';
import { RowChecks } from './row-checks.ts';
import { rangesOf } from './row-ranges.ts';
import { verifyTableValues } from './scans.ts';

/** How far a stage has come, in bytes of the file. */
export interface ScanProgress {
  readonly stage: 'pages' | 'rows' | 'search indexes';
  readonly done: number;
  readonly total: number;
}

/** The IC lets a call touch 2 GiB of stable memory, and overflow pages take few instructions. */
const MOST_BYTES_WALKED = 2 ** 29;
const SHADOW_TABLES = ['content', 'segments', 'segdir', 'docsize', 'stat'];
const ROWS_PER_DELETE = 200;

export class SlicedScan {
  /** Whether it has begun to rebuild search indexes, after which the file must not be used until it has finished. */
  hasWritten = false;
  isDone = false;
  readonly #database: Database;
  readonly #pages: PageScan;
  readonly #steps: Generator<void>;
  readonly #trees = new Map<string, Tree>();
  #stage: ScanProgress['stage'] = 'pages';
  #pagesDone = 0;
  #pagesInAll: number;

  constructor(database: Database) {
    this.#database = database;
    this.#pages = new PageScan(database.engine.storage.staging);
    this.#pagesInAll = this.#pages.layout.pages;
    this.#steps = this.#scan();
  }

  /** A file that SQLite vacuums by itself has pages of another kind, which only SQLite's check knows. */
  get isPossible(): boolean {
    return !this.#pages.layout.hasPointerMaps;
  }

  get progress(): ScanProgress {
    const { pageBytes } = this.#pages.layout;
    const done = this.#stage === 'pages' ? this.#pages.claimed : Math.round(this.#pagesDone);
    return { stage: this.#stage, done: done * pageBytes, total: this.#pagesInAll * pageBytes };
  }

  /** Takes a step, and more for as long as `mayGoOn`. If this throws the caller must trap. */
  advance(mayGoOn: () => boolean): void {
    const step = (): void => {
      this.isDone = this.#steps.next().done === true;
    };
    if (this.#stage === 'pages') {
      const last = this.#pages.claimed + MOST_BYTES_WALKED / this.#pages.layout.pageBytes;
      do {
        step();
      } while (this.progress.stage === 'pages' && this.#pages.claimed < last && mayGoOn());
    } else if (!this.isDone) {
      withStagedFile(this.#database.engine, () => {
        step();
        while (!this.isDone && mayGoOn()) step();
      });
    }
  }

  *#scan(): Generator<void> {
    const { engine } = this.#database;
    const { sql } = engine;
    const roots = withStagedFile(engine, () => readRoots(sql));
    for (const [name, root, hasRowids] of roots) {
      if (this.#trees.has(foldName(name))) throw damage(`it has two objects named ${name}`);
      this.#trees.set(foldName(name), yield* this.#pages.walk(name, root, hasRowids === 1));
    }
    yield* this.#pages.finish();

    // From here on the connection has the staged file.
    const names = roots.filter(([, , , isTable]) => isTable).map(([name]) => name);
    this.#begin('rows', names);
    yield;
    yield* this.#verifyRows(names);
    const searches = readSearchIndexes(sql);
    this.#begin(
      'search indexes',
      searches.map(({ table }) => table),
    );
    for (const search of searches) yield* this.#rebuild(search);
  }

  *#verifyRows(names: readonly string[]): Generator<void> {
    const { engine, schema } = this.#database;
    const { sql } = engine;
    const keys = readForeignKeys(sql);
    const isBackup = migrationStatus(engine).migrations.length > 0;
    for (const name of names) {
      const table = readTable(sql, name);
      const checks = new RowChecks(sql, table);
      const ownKeys = keys.filter(({ child }) => child.name === table.name);
      if (!ownKeys.every(isWatchable)) verifyForeignKeys(sql, 'the restore', name);
      // A table that lacks a column is refused later, for its structure.
      const fields = [...(isBackup ? [] : schema.tables.values())].filter(
        ({ storedName, columns }) =>
          foldName(storedName) === foldName(name) &&
          columns.every((column) => hasColumn(table, column.storedName)),
      );
      for (const range of this.#ranges(table)) {
        checks.verify(range);
        for (const key of ownKeys.filter(isWatchable)) verifyRows(sql, 'the restore', key, range);
        for (const definition of fields) verifyTableValues(sql, definition, range);
        yield;
      }
      for (const index of table.indexes) {
        const tree = this.#tree(index.isPrimary && !table.hasRowid ? name : index.name);
        if (checks.indexed.get(index.name) !== tree.entries)
          throw damage(`wrong # of entries in index ${index.name}`);
      }
    }
  }

  /** A full-text index cannot be checked in parts, but it can be made anew in parts. */
  *#rebuild({ table, name, isFolded }: SearchIndex): Generator<void> {
    const { sql } = this.#database.engine;
    this.hasWritten = true;
    for (const shadow of SHADOW_TABLES.map((suffix) => `${name}_${suffix}`)) {
      if (!this.#trees.has(foldName(shadow))) continue;
      const some = `SELECT rowid FROM ${quote(shadow)} LIMIT ${ROWS_PER_DELETE}`;
      while (sql.query(some).length > 0) {
        sql.script(`DELETE FROM ${quote(shadow)} WHERE rowid IN (${some})`);
        yield;
      }
    }
    const columns = storedColumnNames(sql, name).map(quote);
    const words = columns.map((column) => (isFolded ? `cistern_words(${column})` : column));
    for (const range of this.#ranges(readTable(sql, table))) {
      sql.script(
        `INSERT INTO ${quote(name)} (docid, ${columns.join()}) SELECT rowid, ${words.join()} FROM ${quote(table)} WHERE ${range}`,
      );
      yield;
    }
  }

  #begin(stage: ScanProgress['stage'], tables: readonly string[]): void {
    this.#stage = stage;
    this.#pagesDone = 0;
    this.#pagesInAll = tables.reduce((sum, name) => sum + this.#tree(name).pages, 0);
  }

  *#ranges(table: StoredTable): Generator<string> {
    const tree = this.#tree(table.name);
    for (const { condition, share } of rangesOf(this.#database.engine.sql, table, tree)) {
      this.#pagesDone += share * tree.pages;
      yield condition;
    }
  }

  #tree(name: string): Tree {
    const tree = this.#trees.get(foldName(name));
    if (!tree) throw damage(`${name} has no pages`);
    return tree;
  }
}

const hasColumn = ({ columns }: StoredTable, wanted: string): boolean =>
  columns.some(({ name }) => foldName(name) === foldName(wanted));

type Root = [name: string, page: number, hasRowids: 0 | 1, isTable: 0 | 1];

/** Whether something is a table is asked of SQLite, since a forged `sqlite_schema` can say otherwise. */
function readRoots(sql: SqlEngine): Root[] {
  const rows = sql.query(
    `WITH known AS MATERIALIZED (SELECT name, wr FROM pragma_table_list WHERE schema = 'main' AND type IN ('table', 'shadow'))
     SELECT format('%s', stored.name), rootpage, wr IS 0, wr NOT NULL
     FROM sqlite_schema AS stored LEFT JOIN known ON known.name = stored.name COLLATE NOCASE
     WHERE stored.type LIKE 'index' OR stored.type LIKE 'table' AND wr NOT NULL`,
  ) as Root[];
  if (!rows.every(([, page]) => Number.isInteger(page))) throw damage('a root page is not a number');
  return [['sqlite_schema', 1, 1, 0], ...rows];
}

/** Runs `work` with the staged file in the database's place. That ends open transactions and backups. */
function withStagedFile<Result>({ sql, storage }: Engine, work: () => Result): Result {
  // They go with the connection. SQLite stores their text without the word TEMP.
  const temporaries = sql.query(
    `SELECT iif(type = 'index', sql, 'CREATE TEMP' || substr(sql, 7)) FROM sqlite_temp_schema
     WHERE name NOT GLOB 'sqlite_*' ORDER BY rowid`,
  ) as [string][];
  storage.staging.swap();
  const result = work();
  storage.staging.swap();
  // Turning foreign keys back on also compiles every kept statement, which a query call could not keep.
  sql.withoutForeignKeys(() => temporaries.forEach(([statement]) => sql.script(statement)));
  return result;
}
