import type { ValueEngine } from '#engine';
import type { ColumnDef, Literal, Right, ScalarLiteral, SchemaDef, TableDef } from '#schema';
import type { Filter } from '#schema/filters';
import { conditionsOf } from '../filters/filter.ts';
import { Source, type Field } from '../sql/source.ts';
import { CALLER } from '../sql/text.ts';
import { PolicyOperands, withSlots } from './policy-operands.ts';
import { keyListOf, policyScope, type KeyList, type Purpose } from './policy-relations.ts';

/** A policy's SQL, with gaps for the row that it judges. A number stands for that column, and null for the caller. */
type Template = readonly (string | number | null)[];

const gap = (name: number | 'caller'): string => `\0${name}\0`;

const templates: Readonly<Record<Purpose, WeakMap<Filter<Literal>, Template>>> = {
  find: new WeakMap(),
  test: new WeakMap(),
};

function templateOf(
  values: ValueEngine,
  table: TableDef,
  filter: Filter<Literal>,
  purpose: Purpose,
): Template {
  let template = templates[purpose].get(filter);
  if (template) return template;
  const literals: ScalarLiteral[] = [];
  const slotted = withSlots(filter, literals);
  const row = Source.at(table, 0).with((field, index) => ({ ...field, sql: gap(index), source: undefined }));
  const scope = policyScope(new PolicyOperands(values, literals, gap('caller')), row, purpose);
  const [sql = '1'] = conditionsOf(slotted, scope);
  template = sql
    .split('\0')
    .map((part, index) => (index % 2 === 0 ? part : part === 'caller' ? null : Number(part)));
  templates[purpose].set(filter, template);
  return template;
}

const keyLists = new WeakMap<Filter<Literal>, KeyList | undefined>();

function keyList(values: ValueEngine, table: TableDef, filter: Filter<Literal>): KeyList | undefined {
  if (!keyLists.has(filter) && 'Related' in filter) {
    const literals: ScalarLiteral[] = [];
    const slotted = withSlots(filter, literals);
    keyLists.set(filter, keyListOf(new PolicyOperands(values, literals, CALLER), table, slotted));
  }
  return keyLists.get(filter);
}

/** The one value that a read wants in the column which holds the caller's keys, as in a read of one team's rows. */
export interface NamedKey {
  readonly column: ColumnDef;
  readonly value: string;
}

/** Writes policies as SQL for one class of callers. */
export class Predicates {
  readonly #values: ValueEngine;
  readonly #isAnonymous: boolean;

  constructor(values: ValueEngine, isAnonymous: boolean) {
    this.#values = values;
    this.#isAnonymous = isAnonymous;
  }

  /** The condition that a policy's filter holds for the current row of `row`. */
  holds(filter: Filter<Literal>, row: Source, purpose: Purpose = 'test'): string {
    // Everyone shares the anonymous principal, so it is nobody's: no stored principal equals 0.
    const caller = this.#isAnonymous ? '0' : CALLER;
    let sql = '';
    for (const part of templateOf(this.#values, row.table, filter, purpose))
      sql += typeof part === 'string' ? part : part === null ? caller : (row.fields[part] as Field).sql;
    return sql;
  }

  /** The condition that some policy gives a right over the current row of `row`. */
  allows(right: Right, row: Source, purpose: Purpose = 'test'): string {
    const ways: string[] = [];
    for (const { filter, anonymous } of row.table.rules.allowed[right]) {
      if (anonymous || !this.#isAnonymous) ways.push(filter ? this.holds(filter, row, purpose) : '1');
    }
    return ways.length > 1 ? `(${ways.join(' OR ')})` : (ways[0] ?? '0');
  }

  /** The caller's keys, if they alone decide which rows of a table it reads. */
  readableKeys(table: TableDef): KeyList | undefined {
    const [only, other] = table.rules.allowed.read;
    return only?.filter && !other && !this.#isAnonymous
      ? keyList(this.#values, table, only.filter)
      : undefined;
  }

  /**
   * As `holds` for the rows that have the named key, by one look-up for them all. It fails for every other row, so it
   * never shows more than `holds`, in whatever order SQLite tests a statement's conditions.
   */
  holdsOfNamed(filter: Filter<Literal>, row: Source, { column, value }: NamedKey): string {
    const list = keyList(this.#values, row.table, filter);
    if (list?.column !== column) return this.holds(filter, row);
    return `${row.field(column.name).sql} = (${list.keyIfListed(value)})`;
  }

  /** As `holds`, but the rows of the caller's first key pass by one comparison, with no list made or searched. */
  holdsOfMany(filter: Filter<Literal>, row: Source): string {
    const list = this.#isAnonymous ? undefined : keyList(this.#values, row.table, filter);
    const sql = this.holds(filter, row);
    return list ? `${row.field(list.column.name).sql} = (${list.keys}) OR ${sql}` : sql;
  }

  /** `source` with each protected column NULL in the rows where it may not be read. */
  masked(source: Source, holds = (mask: Filter<Literal>): string => this.holds(mask, source)): Source {
    const masks = source.table.rules.protected.read;
    return source.with((field) => {
      const mask = masks.get(field.column as ColumnDef);
      if (!mask) return field;
      return { ...field, sql: `CASE WHEN ${holds(mask)} THEN ${field.sql} END`, unmasked: field.sql };
    });
  }
}

/** Compiles every policy at start. A query call could not keep the result, and a policy that is too large fails here. */
export function compilePolicies(values: ValueEngine, { tables }: SchemaDef): void {
  for (const table of tables.values()) {
    const { allowed, protected: protectedColumns } = table.rules;
    for (const { filter } of Object.values(allowed).flat()) {
      if (filter) for (const purpose of ['find', 'test'] as const) templateOf(values, table, filter, purpose);
    }
    for (const filters of Object.values(protectedColumns))
      for (const filter of filters.values()) templateOf(values, table, filter, 'test');
    const [only, other] = allowed.read;
    if (only?.filter && !other && keyList(values, table, only.filter))
      for (const filter of protectedColumns.read.values()) keyList(values, table, filter);
  }
}
