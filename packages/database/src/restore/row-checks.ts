// What SQLite's integrity check asks of a table's rows and indexes, as SQL that can look at a range of the rows.
import type { SqlEngine } from '#engine';
import { keyword, quote, sourceOf, splitAtCommas, tokenize, type Token } from '#schema/sql';
import {
  affinityOf,
  type StoredColumn,
  type StoredIndex,
  type StoredTable,
} from '../migrations/stored-keys.ts';
import { damage } from './page-scan.ts';
import { ownRowsOf, rowKeyOf } from './row-ranges.ts';

/** A condition that no sound row meets, and what it means if one does. */
type Fault = readonly [condition: string, meaning: string];

const STRICT_TYPES: Readonly<Record<string, string | undefined>> = {
  INT: 'integer',
  INTEGER: 'integer',
  REAL: 'real',
  TEXT: 'text',
  BLOB: 'blob',
};

export class RowChecks {
  /** For each index, how many of the rows so far belong in it. */
  readonly indexed = new Map<string, number>();
  readonly #sql: SqlEngine;
  readonly #table: StoredTable;
  readonly #faults: readonly Fault[];
  readonly #indexChecks: readonly (readonly [index: string, query: (range: string) => string])[];

  constructor(sql: SqlEngine, table: StoredTable) {
    this.#sql = sql;
    this.#table = table;
    const isStrict =
      sql.query("SELECT 1 FROM pragma_table_list(?) WHERE schema = 'main' AND strict", [table.name]).length >
      0;
    this.#faults = [
      ...table.columns.flatMap((column) => columnFaults(table, column, isStrict)),
      ...checksIn(definitionOf(sql, 'table', table.name)).map((check): Fault => [
        `NOT ${check}`,
        `CHECK constraint failed in ${table.name}`,
      ]),
    ];
    this.#indexChecks = table.indexes.map((index) => [index.name, indexCheck(sql, table, index)]);
  }

  /** Throws if a row in the range breaks a constraint, or is not in an index where it belongs. */
  verify(range: string): void {
    if (this.#faults.length > 0) {
      const cases = this.#faults.map(([condition], place) => `WHEN ${condition} THEN ${place}`);
      const [[place] = []] = this.#sql.query(
        `SELECT min(CASE ${cases.join(' ')} END) FROM ${ownRowsOf(this.#table)} WHERE ${range}`,
      );
      if (typeof place === 'number') throw damage(this.#faults[place]?.[1] ?? '');
    }
    for (const [index, query] of this.#indexChecks) {
      const [rows, missing, doubled] = this.#sql.query(query(range))[0] as [number, number, number];
      if (missing > 0) throw damage(`a row is missing from index ${index}`);
      if (doubled > 0) throw damage(`non-unique entry in index ${index}`);
      this.indexed.set(index, (this.indexed.get(index) ?? 0) + rows);
    }
  }
}

const definitionOf = (sql: SqlEngine, type: string, name: string): string =>
  (sql.query('SELECT sql FROM sqlite_schema WHERE type = ? AND name = ? COLLATE NOCASE', [
    type,
    name,
  ])[0]?.[0] as string | null) ?? '';

function columnFaults(table: StoredTable, column: StoredColumn, isStrict: boolean): Fault[] {
  const [value, place] = [quote(column.name), `${table.name}.${column.name}`];
  // SQLite takes IS NULL to be false for a NOT NULL column, without looking.
  const faults: Fault[] = column.isNotNull ? [[`typeof(${value}) = 'null'`, `NULL value in ${place}`]] : [];
  const affinity = affinityOf(column.type);
  const strictType = STRICT_TYPES[column.type.toUpperCase()];
  if (isStrict) {
    if (strictType)
      faults.push([
        `typeof(${value}) NOT IN ('null', '${strictType}')`,
        `non-${column.type} value in ${place}`,
      ]);
  } else if (affinity === 'text')
    faults.push([`typeof(${value}) IN ('integer', 'real')`, `NUMERIC value in ${place}`]);
  else if (affinity !== 'none')
    faults.push([
      `typeof(${value}) = 'text' AND CAST(${value} AS NUMERIC) = ${value}`,
      `TEXT value in ${place}`,
    ]);
  return faults;
}

/** The expression of each CHECK constraint, in its brackets. */
function checksIn(definition: string): string[] {
  if (!definition.toUpperCase().includes('CHECK')) return [];
  const body = tokenize(definition).find(({ kind }) => kind === 'group')?.children ?? [];
  return body
    .filter((token, place) => token.kind === 'group' && keyword(body[place - 1]) === 'CHECK')
    .map((group) => sourceOf(definition, [group]));
}

/** SQL that counts the rows that belong in the index, those that it lacks, and those whose unique values it has twice. */
function indexCheck(sql: SqlEngine, table: StoredTable, index: StoredIndex): (range: string) => string {
  const needsText = index.isPartial || index.columns.some(({ name }) => name === null);
  const definition = needsText ? definitionOf(sql, 'index', index.name) : '';
  const tokens = tokenize(definition);
  const listAt = tokens.findIndex(({ kind }) => kind === 'group');
  const written = splitAtCommas(tokens[listAt]?.children ?? []);
  const terms = index.columns.map(({ name, collation }, place) => {
    const term =
      name === null ? `(${sourceOf(definition, withoutOrder(written[place] ?? []))})` : quote(name);
    return `${term} COLLATE ${quote(collation)}`;
  });
  const belongs = index.isPartial ? `(${sourceOf(definition, tokens.slice(listAt + 2))})` : '1';

  const all = [...terms, ...rowKeyOf(table)];
  const name = quote(table.name);
  const lookUp = (parts: readonly string[], operator: string): string =>
    `FROM ${name} INDEXED BY ${quote(index.name)} WHERE ${belongs} AND ` +
    parts.map((part, place) => `${part} ${operator} _cistern_row._cistern_${place}`).join(' AND ');
  const doubled = index.isUnique ? `total((SELECT count(*) ${lookUp(terms, '=')}) > 1)` : '0';
  const cells = all.map((part, place) => `${part} AS _cistern_${place}`);
  return (range) =>
    `SELECT count(*), total(NOT EXISTS (SELECT 1 ${lookUp(all, 'IS')})), ${doubled}
     FROM (SELECT ${cells.join()} FROM ${ownRowsOf(table)} WHERE ${range} AND ${belongs}) AS _cistern_row`;
}

const withoutOrder = (term: readonly Token[]): readonly Token[] =>
  ['ASC', 'DESC'].includes(keyword(term.at(-1))) ? term.slice(0, -1) : term;
