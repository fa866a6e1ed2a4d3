import type { ValueEngine } from '#engine';
import type { ColumnDef, Literal, Right, ScalarLiteral, SchemaDef, TableDef } from '#schema';
import type { Filter } from '#schema/filters';
import { conditionsOf } from '../filters/filter.ts';
import { Source, type Field } from '../sql/source.ts';
import { CALLER } from '../sql/text.ts';
import { PolicyOperands, withSlots } from './policy-operands.ts';
import { policyScope, type Purpose } from './policy-relations.ts';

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

  /** `source` with each protected column NULL in the rows where it may not be read. */
  masked(source: Source): Source {
    const masks = source.table.rules.protected.read;
    return source.with((field) => {
      const mask = masks.get(field.column as ColumnDef);
      if (!mask) return field;
      return {
        ...field,
        sql: `CASE WHEN ${this.holds(mask, source)} THEN ${field.sql} END`,
        unmasked: field.sql,
      };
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
  }
}
