import { typeCode, type Engine } from '#engine';
import type { Changes } from '#query';
import type { SchemaDef, Slot, TableDef } from '#schema';
import { foldName } from '#schema/sql';
import { pendingFiles } from '../migrations/apply-migrations.ts';
import type { MigrationFile, SeedFile } from '../migrations/files.ts';
import { readHistory } from '../migrations/history.ts';
import { Predicates } from '../plan/access/predicates.ts';
import type { Compiled, LogReader, Planning } from '../plan/planning.ts';
import { Source } from '../plan/sql/source.ts';
import { CALLER } from '../plan/sql/text.ts';
import { hasOwnTriggers } from '../stored-schema.ts';
import { CREATE_LOG_TABLES, LAST_SEQ, RESTART } from './entries.ts';
import { compileChanges } from './feed.ts';
import { loggedTables, tablesBehind, type LoggedTable } from './logged-tables.ts';
import { refuseReplacing, replacedBy } from './replacing.ts';
import { trimSql, type ChangeRetention } from './retention.ts';
import { appendEntry, createTriggers, triggerNames } from './triggers.ts';

/** A quiet database still trims its log this often, at a write. */
const TRIM_SECONDS = 3600;

/**
 * The log of committed writes, which triggers fill and `changes` reads. Whatever may have passed the triggers by,
 * such as a rebuild or a restore, is a restart in the log, so that no reader meets a silent gap.
 */
export class ChangeLog implements LogReader {
  /** The last entry from before this start's migrations and seeds. */
  readonly seqAtOpening: number;
  readonly #engine: Engine;
  readonly #tables: ReadonlyMap<TableDef, LoggedTable>;
  readonly #ids = new Map<TableDef, number>();
  readonly #listeners: (() => void)[] = [];
  #lastSeq = 0;
  #refusesReplace = false;

  /** Puts the triggers back on each table that is as the last start left it, so that migrations are logged too. */
  constructor(engine: Engine, schema: SchemaDef, retention: ChangeRetention) {
    this.#engine = engine;
    this.#tables = new Map(loggedTables(schema).map((logged) => [logged.table, logged]));
    const { sql, storage } = engine;
    sql.script(CREATE_LOG_TABLES);
    this.seqAtOpening = sql.query(`SELECT ifnull(${LAST_SEQ}, 0)`)[0]?.[0] as number;
    const stored = sql.query('SELECT id, name, boot FROM _cistern_logged') as [number, string, number][];
    let lastId = Math.max(0, ...stored.map(([id]) => id));
    for (const [table, logged] of this.#tables) {
      const [id = ++lastId, , boot] = stored.find(([, name]) => name === table.name) ?? [];
      this.#ids.set(table, id);
      // If the file has been opened in between, that was by something that kept no log.
      if (boot === storage.bootCount() - 1 && this.#isUnchanged(logged))
        sql.script(createTriggers(id, logged));
    }
    sql.trimLogWith(trimSql(retention), Math.min(retention.keepSeconds, TRIM_SECONDS));
  }

  /** A logged table's `source` in the log. */
  idOf(table: TableDef): number {
    return this.#ids.get(table) as number;
  }

  /** Calls `listener` now, and at the end of each restore. */
  onResume(listener: () => void): void {
    this.#listeners.push(listener);
    listener();
  }

  /** Takes the triggers off the tables whose change by a release's new scripts they would hinder or miss. */
  beforeRelease(migrations: readonly MigrationFile[], seeds: readonly SeedFile[]): void {
    const sown = readHistory(this.#engine.sql, '_seeds').map(({ name }) => name);
    const scripts = [
      ...pendingFiles(readHistory(this.#engine.sql, '_migrations'), migrations),
      ...seeds.filter(({ name }) => !sown.includes(name)),
    ].flatMap((file) => ('sql' in file ? file.sql : []));
    if (scripts.length === 0) return;
    const text = scripts.join('\n;\n');
    const tables = [...this.#tables.keys()];
    const replaced = replacedBy(this.#engine.sql, text, tables);
    const altered = [...text.matchAll(/\bALTER\s+TABLE\s*(?:\W?main\W?\s*\.\s*)?["'`[]?/gi)].map(
      ({ index, 0: words }) => foldName(text.slice(index + words.length, index + words.length + 200)),
    );
    const isAltered = ({ storedName }: TableDef): boolean =>
      altered.some(
        (rest) => rest.startsWith(foldName(storedName)) && !/\w/.test(rest.charAt(storedName.length)),
      );
    for (const table of tables) if (replaced.includes(table) || isAltered(table)) this.#dropTriggers(table);
  }

  /** Comes before a restore swaps the file, which ends the triggers. The new log goes on from this one's last entry. */
  beforeRestore(): void {
    this.#lastSeq = this.#engine.sql.query(`SELECT ${LAST_SEQ}`)[0]?.[0] as number;
  }

  /** Follows the scripts of a start or a restore: restarts each table that lost its triggers, or is not what it was. */
  resume(): void {
    const { sql } = this.#engine;
    // The triggers that `migrate generate` writes do the same with recursion on or off.
    this.#refusesReplace = hasOwnTriggers(sql);
    this.checkRawWrite('');
    sql.query(`PRAGMA recursive_triggers = ${this.#refusesReplace ? 'OFF' : 'ON'}`);
    sql.begin();
    sql.script(
      `${CREATE_LOG_TABLES}; DELETE FROM _cistern_logged WHERE id NOT IN (${[...this.#ids.values()].join()})`,
    );
    for (const logged of this.#tables.values()) this.#resumeTable(logged);
    sql.query('UPDATE _cistern_logged SET boot = ? WHERE cistern_logs(id)', [
      this.#engine.storage.bootCount(),
    ]);
    for (const listener of this.#listeners) listener();
    sql.commit();
  }

  /** Refuses a raw statement that the log would miss a part of. */
  checkRawWrite(sql: string): void {
    if (this.#refusesReplace) refuseReplacing(this.#engine.sql, sql, [...this.#tables.keys()]);
  }

  compileChanges(planning: Planning, request: Changes<Slot>): Compiled {
    return compileChanges(planning, request, (table) => this.idOf(table));
  }

  /** The tables whose writes move a feed's version: under policies, those that they look at too. */
  idsBehind(table: TableDef, isGranted: boolean): number[] {
    return (isGranted ? [table] : tablesBehind(table)).map((one) => this.idOf(one));
  }

  #resumeTable(logged: LoggedTable): void {
    const { sql } = this.#engine;
    const { table } = logged;
    const id = this.idOf(table);
    const hasTriggers = sql.query(
      'SELECT 1 FROM sqlite_temp_schema WHERE name = ? AND tbl_name = ? COLLATE NOCASE',
      [triggerNames(id)[0] as string, table.storedName],
    );
    if (hasTriggers.length > 0 && this.#isUnchanged(logged)) return;
    this.#dropTriggers(table);
    const seq = `ifnull(${LAST_SEQ}, ${this.#lastSeq}) + 1`;
    sql.script(createTriggers(id, logged) + appendEntry(id, RESTART, undefined, undefined, seq));
    sql.query(`INSERT OR REPLACE INTO _cistern_logged VALUES (?, ?, ?, ${LAST_SEQ}, random(), NULL)`, [
      id,
      table.name,
      this.#signatureOf(logged),
    ]);
  }

  #dropTriggers(table: TableDef): void {
    const drops = triggerNames(this.idOf(table)).map((name) => `DROP TRIGGER IF EXISTS temp.${name};`);
    this.#engine.sql.script(drops.join(''));
  }

  #isUnchanged(logged: LoggedTable): boolean {
    const sql = 'SELECT 1 FROM _cistern_logged WHERE id = ? AND signature = ?';
    return this.#engine.sql.query(sql, [this.idOf(logged.table), this.#signatureOf(logged)]).length > 0;
  }

  /** All that an entry's meaning depends on: the stored table, its class, and who may see what of it. */
  #signatureOf({ table, watched, judged }: LoggedTable): string {
    const { sql, values } = this.#engine;
    const source = Source.at(table, 0);
    const sight = (table.changes ? [false, true] : []).map((isAnonymous) => {
      const predicates = new Predicates(values, isAnonymous);
      return `${predicates.allows('read', source)} ${predicates.masked(source).list}`.replaceAll(CALLER, '?');
    });
    return JSON.stringify([
      sql.query("SELECT sql FROM sqlite_schema WHERE type = 'table' AND name = ? COLLATE NOCASE", [
        table.storedName,
      ]),
      table.columns.map((column) => [
        column.name,
        column.storedName,
        typeCode(column),
        [table.primaryKey, watched, judged].map((columns) => columns.indexOf(column)),
      ]),
      sight,
    ]);
  }
}
