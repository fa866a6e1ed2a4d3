// The values of each enum are recorded in comments of the migration files. A CHECK would record them too, but then
// every new value would rebuild its table.
import type { MigrationFile } from '#database';
import { foldName } from '#schema/sql';

export interface EnumRecord {
  readonly values: readonly string[];
  /** Values that a migration has renamed. */
  readonly former: readonly string[];
}

const TEXT = String.raw`"(?:[^"\\\x00-\x1f]|\\["\\/bfnrt]|\\u[\da-fA-F]{4})*"`;
const LIST = String.raw`\[${TEXT}(?:, ?${TEXT})*\]`;
const RECORD = new RegExp(
  String.raw`^-- cistern: (${TEXT})\.(${TEXT}) is (?:any text|one of (${LIST})(?:, formerly (${LIST}))?)[ \t]*$`,
  'gm',
);

/** The comment that gives a column a record, or with none says that it is no enum any more. */
export function enumComment(table: string, column: string, record: EnumRecord | undefined): string {
  const list = (values: readonly string[]): string =>
    `[${values.map((value) => JSON.stringify(value)).join(', ')}]`;
  const former = record?.former.length ? `, formerly ${list(record.former)}` : '';
  const holds = record === undefined ? 'any text' : `one of ${list(record.values)}${former}`;
  return `cistern: ${JSON.stringify(table)}.${JSON.stringify(column)} is ${holds}`;
}

/** The latest record of each column, by stored names. A hand-written migration need not have any. */
export class EnumRecords {
  readonly #tables = new Map<string, Map<string, EnumRecord>>();

  constructor(migrations: readonly MigrationFile[]) {
    for (const { sql } of migrations) {
      for (const [, table = '', column = '', values, former = '[]'] of sql.matchAll(RECORD)) {
        const record = values && {
          values: JSON.parse(values) as string[],
          former: JSON.parse(former) as string[],
        };
        this.#set(JSON.parse(table) as string, JSON.parse(column) as string, record || undefined);
      }
    }
  }

  get(table: string, column: string): EnumRecord | undefined {
    return this.#tables.get(foldName(table))?.get(foldName(column));
  }

  renameTable(from: string, to: string): void {
    this.#tables.set(foldName(to), this.#tables.get(foldName(from)) ?? new Map<string, EnumRecord>());
    this.#tables.delete(foldName(from));
  }

  renameColumn(table: string, from: string, to: string): void {
    this.#set(table, to, this.get(table, from));
    this.#set(table, from, undefined);
  }

  #set(table: string, column: string, record: EnumRecord | undefined): void {
    const columns = this.#tables.get(foldName(table)) ?? new Map<string, EnumRecord>();
    this.#tables.set(foldName(table), columns);
    if (record === undefined) columns.delete(foldName(column));
    else columns.set(foldName(column), record);
  }
}
