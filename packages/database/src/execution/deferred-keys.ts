// SQLite only counts the broken deferred keys, and to find the row would mean reading whole tables. So the error names the
// keys that the writes could have broken. It is made from the schema and the requests alone, and so shows nothing of any row.
import type { SqlEngine } from '#engine';
import {
  failure,
  type CisternError,
  type ForeignKeyDef,
  type Right,
  type SchemaDef,
  type TableDef,
} from '#schema';
import { foldName } from '#schema/sql';
import type { Access, Needs } from '../access/access.ts';
import { isBrokenReference, namesOf } from '../plan/writes/references.ts';
import { hasOwnTriggers } from '../stored-schema.ts';

/** A request or a transaction, which knows the rights that it used. */
interface Writer {
  forEachNeed(visit: Parameters<Needs['forEach']>[0]): void;
}

const DEFERRING_TABLES = `SELECT name, sql FROM sqlite_schema WHERE type = 'table' AND sql LIKE '%deferred%'`;

export const declaresDeferredKey = ({ tables }: SchemaDef): boolean =>
  [...tables.values()].some(({ foreignKeys }) => foreignKeys.some((key) => key.deferred));

/** Follows the writes that will be committed together, to say which key was broken if that fails. */
export class DeferredKeys {
  readonly #sql: SqlEngine;
  readonly #schema: SchemaDef;
  readonly #writers = new Map<Writer, Access>();

  constructor(sql: SqlEngine, schema: SchemaDef) {
    this.#sql = sql;
    this.#schema = schema;
  }

  note(writer: Writer, access: Access): void {
    this.#writers.set(writer, access);
  }

  forget(): void {
    this.#writers.clear();
  }

  /** A commit's error, with the keys named if it is about one. */
  explain(error: CisternError): CisternError {
    if (!isBrokenReference(error) || this.#writers.size === 0) return error;
    const { keys, hasClassless } = this.#storedKeys();
    const suspects = this.#atRisk(keys);
    const named = suspects.filter((key) => this.#isSeen(key.table));
    const [first] = named;
    if (!first) return error;

    const names = named.map((key) => `${key.table.name}.${namesOf(key.columns)}`);
    if (hasClassless || named.length < suspects.length) names.push('a key of another table');
    if (names.length > 1) {
      const message = `One of these deferred keys refers to a row that does not exist: ${names.join('; ')}.`;
      return failure('BROKEN_REFERENCE', message);
    }
    const parent = this.#isSeen(first.target) ? first.target.name : '';
    return failure(
      'BROKEN_REFERENCE',
      `The deferred key ${names.join()} refers to a row${parent ? ` of ${parent}` : ''} that does not exist.`,
      { table: first.table.name, column: namesOf(first.columns) },
      { cause: { table: parent } },
    );
  }

  #isSeen(table: TableDef): boolean {
    return [...this.#writers.values()].every((access) => access.sees(table));
  }

  /** The keys that are deferred, or may be: migrations can defer one whose class is silent, or that has no class. */
  #storedKeys(): { keys: ForeignKeyDef[]; hasClassless: boolean } {
    const counts = new Map<string, number>();
    for (const [name, sql] of this.#sql.query(DEFERRING_TABLES) as [string, string][]) {
      const count = sql.match(/\bINITIALLY\s+DEFERRED\b/gi)?.length;
      if (count) counts.set(foldName(name), count);
    }
    const keys = [...this.#schema.tables.values()].flatMap(({ storedName, foreignKeys }) => {
      const declared = foreignKeys.filter((key) => key.deferred);
      const stored = counts.get(foldName(storedName)) ?? 0;
      counts.delete(foldName(storedName));
      return stored > declared.length ? foreignKeys.filter((key) => key.deferred !== false) : declared;
    });
    return { keys, hasClassless: counts.size > 0 };
  }

  /** The keys with an end that was written. `Rights` names a need by its reach, its right and its table. */
  #atRisk(keys: ForeignKeyDef[]): ForeignKeyDef[] {
    const used = new Set<string>();
    for (const writer of this.#writers.keys())
      writer.forEachNeed((_, name) => used.add(name.slice(name.indexOf(' ') + 1)));
    // Raw SQL, and a trigger from a migration, may write to any table.
    if (used.has('operate') || hasOwnTriggers(this.#sql)) return keys;
    const did = (right: Right, { name }: TableDef): boolean => used.has(`${right} ${name}`);
    // A typed write that would break a key in a table that the caller cannot see is refused at once.
    return keys.filter(
      ({ table, target }) =>
        this.#isSeen(table) &&
        (did('insert', table) || did('update', table) || did('update', target) || did('delete', target)),
    );
  }
}
