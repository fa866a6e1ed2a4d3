import type { Target } from '#engine';
import type { Select } from '#query';
import { failure, type ColumnDef, type TableDef, type ValueType } from '#schema';
import { quote } from '#schema/sql';
import { shown } from './text.ts';

/** A typed SQL expression that a request can name. It also describes a cell of a result. */
export interface Field {
  readonly name: string;
  readonly sql: string;
  readonly type: Target;
  readonly nullable: boolean;
  /** Absent for an aggregate. */
  readonly column?: ColumnDef;
  readonly source?: Source;
}

export const listOf = (fields: readonly Field[]): string => fields.map((field) => field.sql).join(', ');

const sources = new WeakMap<TableDef, Map<string, Source>>();

/** A table under one alias, with its columns quoted once for all plans. */
export class Source {
  readonly alias: string;
  /** What a FROM clause says. */
  readonly from: string;
  readonly fields: readonly Field[];
  readonly list: string;
  readonly key: readonly Field[];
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

  private constructor(
    readonly table: TableDef,
    alias: string,
  ) {
    this.alias = quote(alias);
    this.from = `${quote(table.storedName)} AS ${this.alias}`;
    this.fields = table.columns.map((column) => {
      const { name, nullable } = column;
      const sql = `${this.alias}.${quote(column.storedName)}`;
      const field: Field = { name, sql, type: column, nullable, column, source: this };
      this.#byName.set(name, field);
      return field;
    });
    this.#names = [...this.#byName.keys()].join();
    this.list = listOf(this.fields);
    this.key = this.all(table.primaryKey);
  }

  field(name: string): Field {
    const field = this.#byName.get(name);
    if (field) return field;
    const table = this.table.name;
    throw failure('UNKNOWN_COLUMN', `The table ${table} has no column ${shown(name)}.`, {
      table,
      column: name.slice(0, 200),
    });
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

export const isInteger = ({ kind }: ValueType): boolean => kind === 'nat' || kind.includes('int');
export const isNumeric = (type: ValueType): boolean =>
  isInteger(type) || type.kind === 'float' || type.kind === 'decimal';
