import type { Target } from '#engine';
import type { Select } from '#query';
import { failure, type ColumnDef, type TableDef } from '#schema';
import { quote } from '#schema/sql';
import { quoted } from './text.ts';

/** A typed SQL expression that a request can name. It also describes a cell of a result. */
export interface Field {
  readonly name: string;
  readonly sql: string;
  readonly type: Target;
  readonly nullable: boolean;
  /** Absent for an aggregate. */
  readonly column?: ColumnDef;
  readonly source?: Source | undefined;
  /** Set when `sql` is NULL where the caller may not read the column: the column itself. */
  readonly unmasked?: string;
  /** Reading it, or looking inside it, can fail on some stored value. */
  readonly isFallible?: boolean;
  /** Set when it is not one of the table's columns: its name in a subquery. */
  readonly alias?: string;
}

export const listOf = (fields: readonly Field[]): string => fields.map((field) => field.sql).join(', ');

/** The select list of a subquery, in which each field keeps its column's name. */
export const namedListOf = (fields: readonly Field[]): string =>
  fields
    .map(({ sql, column, unmasked, alias }) => {
      const name = unmasked && column ? quote(column.storedName) : alias;
      return name === undefined ? sql : `${sql} AS ${name}`;
    })
    .join(', ');

/** A computed column that an index holds was worked out for every row when the index was made. */
const isFallible = (table: TableDef, column: ColumnDef): boolean =>
  column.kind === 'json' ||
  (column.computed !== undefined && !table.indexes.some(({ columns }) => columns.includes(column)));

const sources = new WeakMap<TableDef, Map<string, Source>>();

/** A table under one alias, with its columns quoted once for all plans. */
export class Source {
  readonly alias: string;
  /** What a FROM clause says. */
  readonly from: string;
  readonly fields: readonly Field[];
  readonly list: string;
  readonly key: readonly Field[];
  /** The source with its columns as they are stored, which only policies and constraints may use. */
  readonly stored: Source;
  readonly #aliasName: string;
  readonly #names: string;
  readonly #byName = new Map<string, Field>();

  /** Tables that are in scope together differ in `place`: a depth of nesting, or a role. */
  static at(table: TableDef, place: number | string): Source {
    return Source.#aliased(table, `${table.name}_${place}`);
  }

  /** The table under its own name, which is the only one that RETURNING knows. */
  static unaliased(table: TableDef): Source {
    return Source.#aliased(table, table.storedName);
  }

  static #aliased(table: TableDef, alias: string): Source {
    let known = sources.get(table);
    if (!known) sources.set(table, (known = new Map<string, Source>()));
    let source = known.get(alias);
    if (!source) known.set(alias, (source = new Source(table, alias)));
    return source;
  }

  /** The same rows, with some fields changed: masked, or replaced by the values that a write would store. */
  with(change: (field: Field, index: number) => Field): Source {
    return new Source(this.table, this.#aliasName, this, this.fields.map(change));
  }

  private constructor(
    readonly table: TableDef,
    alias: string,
    origin?: Source,
    fields?: readonly Field[],
  ) {
    this.#aliasName = alias;
    this.stored = origin?.stored ?? this;
    this.alias = quote(alias);
    this.from = `${quote(table.storedName)} AS ${this.alias}`;
    this.fields =
      fields ??
      table.columns.map((column) => {
        const { name, nullable } = column;
        const sql = `${this.alias}.${quote(column.storedName)}`;
        return {
          name,
          sql,
          type: column,
          nullable,
          column,
          source: this,
          isFallible: isFallible(table, column),
        };
      });
    for (const field of this.fields) this.#byName.set(field.name, field);
    this.#names = [...this.#byName.keys()].join();
    this.list = listOf(this.fields);
    this.key = this.all(table.primaryKey);
  }

  field(name: string): Field {
    const field = this.#byName.get(name);
    if (field) return field;
    const table = this.table.name;
    throw failure('UNKNOWN_COLUMN', `The table ${table} has no column ${quoted(name)}.`, {
      table,
      column: name.slice(0, 200),
    });
  }

  /** A field of a subquery's select list, where this source stands for that subquery. */
  selected(field: Field): Field {
    return field.alias === undefined
      ? this.field(field.name)
      : { ...field, sql: `${this.alias}.${field.alias}`, isFallible: false };
  }

  all(columns: readonly ColumnDef[]): Field[] {
    return columns.map((column) => this.field(column.name));
  }

  /** A column that is chosen twice is returned once. */
  chosen(select: Select): readonly Field[] {
    if ('All' in select) return this.fields;
    // The typed client always lists its columns, and most often they are all of them.
    const names = select.Columns;
    if (names.length === this.fields.length && names.join() === this.#names) return this.fields;
    return [...new Set(names)].map((name) => this.field(name));
  }
}

/** Whether no two rows can agree in all of these fields. */
export function identifiesRow(table: TableDef, fields: readonly Field[]): boolean {
  const covered = (column: ColumnDef): boolean => fields.some((field) => field.column === column);
  return (
    table.primaryKey.every(covered) ||
    table.indexes.some((index) => index.unique && index.columns.every((c) => !c.nullable && covered(c)))
  );
}
