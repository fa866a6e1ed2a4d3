// A whole check of foreign keys reads every row that has one, which a large database cannot do in one upgrade.
// So triggers note what scripts write, and only that is checked. Wherever the notes may not tell all, more is read.
import type { SqlEngine } from '#engine';
import { messageOf } from '#schema';
import { quote } from '#schema/sql';
import { verifyForeignKeys } from './foreign-keys.ts';
import { verifyDistinctValues, verifyNotedValues } from './key-values.ts';
import { childTriggers, isWatchable, parentTriggers, WATCH_PREFIX } from './key-triggers.ts';
import type { Replacing, Triggers, WatchableKey } from './key-triggers.ts';
import { readForeignKeys, type StoredKey } from './stored-keys.ts';

const REPLACE_CLAUSE = /\breplace\b(?!\s*\()/;
const TRIGGER_IN_ERROR = new RegExp(String.raw`error in trigger (${WATCH_PREFIX}\w+)`);

/** How a key compares values. No name is part of it, so a rename leaves it as it is. */
const comparisonOf = ({ parts, isAlike, parent }: StoredKey): string =>
  JSON.stringify([parts?.map(({ collation }) => collation), isAlike, parent.columns.length > 0]);

/** Watches some scripts, inside their transaction, and then verifies the foreign keys that they can have broken. */
export class KeyWatch {
  readonly #sql: SqlEngine;
  readonly #before: ReadonlyMap<string, StoredKey>;
  /** The keys whose tables the scripts can write. */
  readonly #inReach = new Set<StoredKey>();
  /** By the name of its table of notes. */
  readonly #watched = new Map<string, WatchableKey>();
  readonly #replacing: Replacing;
  /** Whether the scripts can write behind the triggers' backs. */
  #isBlind: boolean;

  /** With `cascades`, foreign keys are on, and so a script can write tables that it does not name. */
  constructor(sql: SqlEngine, scripts: readonly string[], { cascades }: { cascades: boolean }) {
    this.#sql = sql;
    const keys = readForeignKeys(sql);
    this.#before = new Map(keys.map((key) => [key.id, key]));
    const own = keys.length === 0 ? '' : scripts.join('\n').toLowerCase();
    const stored = sql.query(
      "SELECT lower(sql) FROM sqlite_schema WHERE type = 'trigger' OR sql LIKE '%conflict%replace%'",
    ) as [string][];
    const all = `${own}\n${stored.join('\n')}`;
    // RAISE(IGNORE) cancels the triggers that have yet to run, and only a temporary one can run before these.
    this.#isBlind =
      own.includes('writable_schema') || (own.includes('raise') && /\btemp(orary)?\b/.test(own));
    const indexes = own.includes('unique') || own.includes('alter') ? 'any indexes' : 'known indexes';
    this.#replacing = all.includes('replace') && REPLACE_CLAUSE.test(all) ? indexes : 'never';
    if (this.#isBlind) return;

    const isNamed = (table: string): boolean =>
      cascades || /\W/.test(table) || all.includes(table.toLowerCase());
    for (const key of keys) {
      if (!isNamed(key.child.name) && !isNamed(key.parent.name)) continue;
      this.#inReach.add(key);
      if (isWatchable(key)) this.#watch(`${WATCH_PREFIX}${this.#watched.size}`, key);
    }
  }

  /** Runs a script that is undone if it fails. A trigger that keeps it from dropping a column gives way. */
  run(script: () => void): void {
    for (;;) {
      try {
        script();
        return;
      } catch (error) {
        const trigger = TRIGGER_IN_ERROR.exec(messageOf(error))?.[1];
        if (trigger === undefined || !this.#triggers().has(trigger)) throw error;
        this.#sql.script(`DROP TRIGGER temp.${trigger}; PRAGMA legacy_alter_table = OFF`);
      }
    }
  }

  /** Other code than the scripts has written rows, perhaps in tables that are not watched. */
  noteUnseenWrites(): void {
    this.#isBlind = true;
  }

  /** Throws if a key is broken, and blames `after`. `onlyAdded` says that no row was written, and nothing dropped or renamed. */
  verifyAndEnd(after: string, onlyAdded = false): void {
    const sql = this.#sql;
    if (this.#isBlind) verifyForeignKeys(sql, after);
    const triggers = this.#triggers();
    const wholeTables = new Set<string>();
    for (const key of this.#isBlind ? [] : readForeignKeys(sql)) {
      const earlier = this.#before.get(key.id);
      const isOutOfReach = earlier && (onlyAdded || !this.#inReach.has(earlier));
      if (isOutOfReach && comparisonOf(earlier) === comparisonOf(key)) continue;
      const isNewAndNull =
        onlyAdded &&
        !earlier &&
        isWatchable(key) &&
        key.columns.every((column) => !column.hasDefault && !column.isGenerated);
      if (!isNewAndNull && !this.#verifyInPart(key, triggers, after)) wholeTables.add(key.child.name);
    }
    for (const table of wholeTables) verifyForeignKeys(sql, after, table);
    const drops = [
      ...[...triggers.keys()].map((name) => `DROP TRIGGER temp.${name};`),
      ...[...this.#watched.keys()].map((name) => `DROP TABLE temp.${name};`),
    ];
    if (drops.length > 0) sql.script(drops.join(''));
  }

  #watch(notes: string, key: WatchableKey): void {
    this.#watched.set(notes, key);
    const triggers = [...childTriggers(notes, key), ...parentTriggers(notes, key, this.#replacing)];
    this.#sql.script(
      `CREATE TEMP TABLE ${notes} (doubt, ${key.parts.map((_, place) => `value${place}`).join()});` +
        triggers.map(([name, definition]) => `CREATE TEMP TRIGGER ${name} ${definition};`).join(''),
    );
  }

  /**
   * False if the whole table must be read. A trigger goes when its table is dropped, and SQLite rewrites it at a
   * rename. So one that reads as if it were made for this key now has seen every write to that side of it.
   */
  #verifyInPart(key: StoredKey, triggers: ReadonlyMap<string, string>, after: string): boolean {
    if (!isWatchable(key)) return false;
    const areIntact = (wanted: Triggers): boolean =>
      wanted.every(([name, definition]) => triggers.get(name)?.endsWith(definition));
    const onChild = `ON main.${quote(key.child.name)} `;
    const sameChild = [...this.#watched].filter(
      ([notes]) => triggers.get(`${notes}_added`)?.includes(onChild) && areIntact(childTriggers(notes, key)),
    );
    const [notes] =
      sameChild.find(
        ([name, earlier]) =>
          comparisonOf(earlier) === comparisonOf(key) &&
          areIntact(parentTriggers(name, key, this.#replacing)),
      ) ?? [];
    if (notes !== undefined && verifyNotedValues(this.#sql, after, key, notes)) return true;
    return sameChild.length > 0 && verifyDistinctValues(this.#sql, after, key);
  }

  #triggers(): Map<string, string> {
    if (this.#watched.size === 0) return new Map();
    const rows = this.#sql.query(
      `SELECT name, sql FROM sqlite_temp_schema WHERE type = 'trigger' AND name GLOB '${WATCH_PREFIX}*'`,
    );
    return new Map(rows as [string, string][]);
  }
}
