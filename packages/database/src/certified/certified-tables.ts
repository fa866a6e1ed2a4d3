import { POSITION_ROW, ROOT_NODE, type CertifiedTrees, type SqlValue } from '#engine';
import { CisternError, failure, type SchemaDef, type TableDef } from '#schema';
import type { Access } from '../access/access.ts';
import type { ChangeLog } from '../changes/change-log.ts';
import type { Database } from '../database.ts';
import { CREATE_TREES, remainingRowsSql, treeRow, treeSpec } from './tree-sql.ts';

/** No tree has this row. It holds the boot count of the last start that kept the trees. */
const BOOT_ROW = 0;
/** A table whose migrations and seeds have logged more than this is built afresh, which a job can do in slices. */
const MOST_ENTRIES_AT_START = 10_000;
/** A start builds this many slices itself, for each table, so that a small table never waits for its job. */
const SLICES_AT_START = 2;
const SLICE_ROWS = 1024;

/** In the order of their labels in the tree. */
export const certifiedTables = ({ tables }: SchemaDef): TableDef[] =>
  [...tables.values()].filter(({ certified }) => certified).sort((a, b) => (a.name < b.name ? -1 : 1));

/** A proof shows whole rows, and the keys beside them. */
export const mayHaveProofs = (access: Access, table: TableDef): boolean =>
  access.reach(table, 'read') === 'all' &&
  (table.rules.protected.read.size === 0 || access.isGranted(table, 'read'));

/** Sets up the trees of the certified tables, and builds them. The kernel keeps them in step with each commit. */
export class CertifiedTables {
  readonly tables: readonly TableDef[];
  readonly #database: Database;
  readonly #log: ChangeLog;
  readonly #trees: CertifiedTrees;

  constructor(database: Database, trees: CertifiedTrees) {
    // A certified table is a logged one.
    const log = database.log as ChangeLog;
    this.tables = certifiedTables(database.schema);
    this.#database = database;
    this.#log = log;
    this.#trees = trees;
    database.engine.sql.script(CREATE_TREES);
    for (const table of this.tables) trees.add(treeSpec(table, log.idOf(table)));
    log.onResume(() => database.atomically(() => this.#resume()));
  }

  isBuilt(table: TableDef): boolean {
    return this.#position(table) === undefined;
  }

  /** Takes more rows into the tree of a table that is not built, and returns their count. */
  build(table: TableDef, mostRows: number): number {
    const position = this.#position(table);
    if (position === undefined) return 0;
    const sql = remainingRowsSql(table, this.#log.idOf(table), position !== null);
    try {
      return this.#trees.addRows(this.tables.indexOf(table), mostRows, sql);
    } catch (error) {
      if (!(error instanceof CisternError)) throw error;
      throw failure(error.code, `${table.name} cannot be certified. ${error.message}`, { table: table.name });
    }
  }

  /** Null if the build has not begun, and undefined if it has ended. */
  #position(table: TableDef): SqlValue | undefined {
    return this.#value(
      'SELECT node FROM _cistern_trees WHERE id = ?',
      treeRow(this.#log.idOf(table), POSITION_ROW),
    );
  }

  /** Follows a start or a restore. A restore leaves no tree, since nothing shows that a file's own is true. */
  #resume(): void {
    const { sql, storage } = this.#database.engine;
    sql.script(CREATE_TREES);
    const wasKept =
      this.#value('SELECT node FROM _cistern_trees WHERE id = ?', BOOT_ROW) === storage.bootCount() - 1;
    const kept = wasKept ? this.tables.filter((table) => this.#canCatchUp(table)) : [];
    this.#dropAllBut(kept.map((table) => this.#log.idOf(table)));
    sql.query('INSERT INTO _cistern_trees VALUES (?, ?)', [BOOT_ROW, storage.bootCount()]);

    this.tables.forEach((table, index) => {
      const first = treeRow(this.#log.idOf(table), 0);
      if (!kept.includes(table))
        sql.query('INSERT INTO _cistern_trees VALUES (?, NULL)', [first + POSITION_ROW]);
      const last = this.#value(
        'SELECT max(id) FROM _cistern_trees WHERE id < ?',
        first + treeRow(1, 0),
      ) as number;
      this.#trees.resume(index, Math.max(last - first, ROOT_NODE) + 1);
      if (kept.includes(table)) this.#trees.catchUp(index, this.#log.seqAtOpening);
      else for (let slice = 0; slice < SLICES_AT_START; slice++) this.build(table, SLICE_ROWS);
    });
    this.#trees.follow();
  }

  /** Whether the table has a tree, and the log has all that this start's scripts have done to it. */
  #canCatchUp(table: TableDef): boolean {
    const [tree, seq] = [this.#log.idOf(table), this.#log.seqAtOpening];
    const sql = `SELECT since <= ?2 AND (SELECT min(seq) FROM _cistern_log) <= ?2 + 1
      AND (SELECT count(*) FROM _cistern_log WHERE seq > ?2 AND source = ?1) <= ${MOST_ENTRIES_AT_START}
      AND EXISTS (SELECT 1 FROM _cistern_trees WHERE id IN (?3, ?4)) FROM _cistern_logged WHERE id = ?1`;
    return this.#value(sql, tree, seq, treeRow(tree, POSITION_ROW), treeRow(tree, ROOT_NODE)) === 1;
  }

  #dropAllBut(trees: number[]): void {
    const { sql } = this.#database.engine;
    let start = 0;
    for (const tree of trees.sort((a, b) => a - b)) {
      sql.query('DELETE FROM _cistern_trees WHERE id >= ? AND id < ?', [start, treeRow(tree, 0)]);
      start = treeRow(tree + 1, 0);
    }
    // With no condition, SQLite frees whole pages.
    sql.query(`DELETE FROM _cistern_trees${start > 0 ? ` WHERE id >= ${start}` : ''}`);
  }

  #value(sql: string, ...parameters: number[]): SqlValue | undefined {
    return this.#database.engine.sql.query(sql, parameters)[0]?.[0];
  }
}
