import type { SqlEngine, SqlValue } from '#engine';
import { failure, isIntegerKind, type ColumnDef, type TableDef } from '#schema';
import { foldName, quote } from '#schema/sql';
import type { Walk } from './records.ts';

/** Rows that follow each other in the order of the key. */
export interface Stretch {
  readonly rows: number;
  /** The stored values of the first row's key, and then those of the last row's. */
  readonly bounds: readonly SqlValue[];
  /** The last row's key, as a `Walk` keeps it. */
  readonly position: string;
}

/** Keys of one such type are stored, and so sorted, alike. */
const typeOf = ({ kind, storage }: ColumnDef): string =>
  isIntegerKind(kind) ? 'integer' : storage ? `${kind} as ${storage}` : kind;

/** Goes through a table in the order of its primary key. It works on stored values, so any type of key will do. */
export class KeyWalk {
  readonly #table: TableDef;
  readonly #columns: readonly string[];

  constructor(table: TableDef) {
    this.#table = table;
    this.#columns = table.primaryKey.map(
      ({ storedName }) => `${quote(table.storedName)}.${quote(storedName)}`,
    );
  }

  /** An SQL condition for the rows of a stretch, whose `bounds` are its parameters. */
  get withinBounds(): string {
    const bound = (offset: number): string =>
      this.#columns.map((_, index) => `?${offset + index + 1}`).join();
    const key = this.#columns.join();
    return `((${key}) >= (${bound(0)}) AND (${key}) <= (${bound(this.#columns.length)}))`;
  }

  /** Undefined if the table is empty. */
  begin(sql: SqlEngine): Walk | undefined {
    const [row] = sql.query(
      `SELECT hex(cistern_pack(${this.#columns.join()})) FROM ${quote(this.#table.storedName)}
       ORDER BY ${this.#columns.join(' DESC, ')} DESC LIMIT 1`,
    );
    return row && { ...this.#names(), end: row[0] as string };
  }

  /** Follows renames. Throws if the walk's position means nothing in the table as it is now. */
  follow(sql: SqlEngine, walk: Walk, job: string): Walk {
    const table = this.#table;
    const columnsOf = (name: string): string[] =>
      sql.query('SELECT lower(name) FROM pragma_table_xinfo(?)', [name]).flat() as string[];
    const isSame = (now: TableDef | ColumnDef, former: string, stillExists: boolean): boolean =>
      !stillExists ||
      [now.storedName, now.renamedFrom ?? ''].some((name) => foldName(name) === foldName(former));
    const stored = columnsOf(table.storedName);
    const holds =
      isSame(table, walk.table, columnsOf(walk.table).length > 0) &&
      walk.key.length === table.primaryKey.length &&
      walk.key.every(([name, type], index) => {
        const column = table.primaryKey[index] as ColumnDef;
        return typeOf(column) === type && isSame(column, name, stored.includes(foldName(name)));
      });
    if (holds) return { ...walk, ...this.#names() };
    const key = walk.key.map((column) => column.join(': ')).join(', ');
    throw failure(
      'MIGRATION_FAILED',
      `The backfill ${job} is part of the way through ${walk.table} by the key (${key}), and this release changes ` +
        'its table or that key. Let it finish first, or give it a new name to begin again.',
    );
  }

  /** The next rows, or undefined at the end. */
  next(sql: SqlEngine, walk: Walk, mostRows: number): Stretch | undefined {
    if (walk.position === undefined) this.#refuseNulls(sql);
    const params = parametersOf(walk);
    const rest = this.#rest(walk);
    const key = this.#columns.join();
    const rowAt = (offset: number): SqlValue[] | undefined =>
      sql.query(`SELECT hex(cistern_pack(${key})), ${key} ${rest} LIMIT 1 OFFSET ?3`, [...params, offset])[0];
    const first = rowAt(0);
    if (!first) return undefined;
    const rows =
      mostRows === 1
        ? 1
        : Number(
            sql.query(`SELECT count(*) FROM (SELECT 1 ${rest} LIMIT ?3)`, [...params, mostRows])[0]?.[0],
          );
    const [position, ...last] = rows === 1 ? first : (rowAt(rows - 1) as SqlValue[]);
    const bounds = [...first.slice(1), ...last];
    return { rows, bounds, position: position as string };
  }

  /** The key of the row after the walk's position. */
  nextKey(sql: SqlEngine, walk: Walk): string | undefined {
    const packed = `hex(cistern_pack(${this.#columns.join()}))`;
    const [row] = sql.query(`SELECT ${packed} ${this.#rest(walk)} LIMIT 1`, parametersOf(walk));
    return row?.[0] as string | undefined;
  }

  /** A key as an SQL condition, such as `team = 3 AND name = 'x'`. */
  static describe(sql: SqlEngine, walk: Walk, key: string): string {
    const [values = []] = sql.query(`SELECT ${unpacked(walk, '?1', 'quote').join()}`, [key]);
    return walk.key
      .map(([name], index) => `${/^\w+$/.test(name) ? name : quote(name)} = ${values[index] as string}`)
      .join(' AND ');
  }

  /** A hand-written table can allow them, and no comparison finds such a row. NOT NULL spares SQLite the search. */
  #refuseNulls(sql: SqlEngine): void {
    const { name, storedName } = this.#table;
    for (const column of this.#columns) {
      if (sql.query(`SELECT 1 FROM ${quote(storedName)} WHERE ${column} IS NULL LIMIT 1`).length === 0)
        continue;
      throw failure(
        'INVALID_VALUE',
        `Another row of ${name} has NULL in its primary key. Give it a key, or delete it.`,
      );
    }
  }

  #rest(walk: Walk): string {
    const key = this.#columns.join();
    const after = walk.position === undefined ? '?2 IS NULL' : `(${key}) > (${unpacked(walk, '?2').join()})`;
    return `FROM ${quote(this.#table.storedName)}
      WHERE (${key}) <= (${unpacked(walk, '?1').join()}) AND ${after} ORDER BY ${key}`;
  }

  #names(): Pick<Walk, 'table' | 'key'> {
    const { storedName, primaryKey } = this.#table;
    return { table: storedName, key: primaryKey.map((column) => [column.storedName, typeOf(column)]) };
  }
}

const parametersOf = ({ end, position }: Walk): SqlValue[] => [end, position ?? null];

/** SQL for each value of the key in a parameter. */
export const unpacked = ({ key }: Walk, parameter: string, wrapper = ''): string[] =>
  key.map((_, index) => `${wrapper}(cistern_unpack(unhex(${parameter}), ${index}))`);
