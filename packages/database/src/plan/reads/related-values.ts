import { COMPUTED_MARK, type Computation, type Query, type Select } from '#query';
import { failure, type Slot } from '#schema';
import { foldName } from '#schema/sql';
import type { Builder } from '../sql/builder.ts';
import type { Field, Source } from '../sql/source.ts';
import { quoted } from '../sql/text.ts';
import { aggregatedRelation, computedField } from './computation.ts';
import { OrderJoins } from './order-joins.ts';

const isComputed = (name: string): boolean => name.startsWith(COMPUTED_MARK);

export const ownColumns = (select: Select): Select =>
  'Columns' in select ? { Columns: select.Columns.filter((name) => !isComputed(name)) } : select;

export const usesRelatedValues = ({ compute, order_by }: Query<Slot>): boolean =>
  compute !== undefined || (order_by.length > 0 && order_by.some(([name]) => name.includes('.')));

/** What one level of a select takes from other tables besides whole rows: computed values, and columns to order by. */
export class RelatedValues {
  /** The table's own columns that the query returns. */
  readonly columns: Select;
  /** The computed values that it returns. */
  readonly returned: readonly string[];
  readonly joins: OrderJoins;
  readonly #builder: Builder;
  readonly #source: Source;
  readonly #depth: number;
  readonly #computations = new Map<string, Computation<Slot>>();
  /** Those that the order names. */
  readonly #ordering = new Map<string, Field>();

  constructor(builder: Builder, source: Source, query: Query<Slot>, depth: number, isConfined: boolean) {
    this.#builder = builder;
    this.#source = source;
    this.#depth = depth;
    const mayStartElsewhere = depth === 0 && !isConfined && query.search === undefined;
    this.joins = new OrderJoins(builder.planning.rights, source, depth, mayStartElsewhere);
    for (const [name, computation] of query.compute ?? []) {
      if (this.#computations.has(COMPUTED_MARK + name))
        throw failure('INVALID_QUERY', `Two computed values are called ${quoted(name)}.`, {
          table: source.table.name,
        });
      this.#computations.set(COMPUTED_MARK + name, computation);
    }
    this.columns = ownColumns(query.columns);
    this.returned = 'Columns' in query.columns ? [...new Set(query.columns.Columns.filter(isComputed))] : [];
  }

  get ordersByComputed(): boolean {
    return [...this.#ordering.keys()].some(isComputed);
  }

  /** What a name in the order stands for. */
  field(name: string): Field {
    if (!isComputed(name) && !name.includes('.')) return this.#source.field(name);
    let field = this.#ordering.get(name);
    if (!field) {
      const value = isComputed(name) ? this.#computed(name, this.#source) : this.joins.field(name);
      field = { ...value, alias: this.#freeAlias() };
      this.#ordering.set(name, field);
    }
    return field;
  }

  /** The columns that tie a row to the relations of its returned values. */
  links(source: Source): Field[] {
    return this.returned.flatMap((name) => {
      const { relation } = this.#computation(name);
      return source.all(aggregatedRelation(this.#builder.planning, source.table, relation).columns);
    });
  }

  /** The returned values for the current row of `source`. Those that the order names, it has selected already. */
  cells(source: Source): Field[] {
    return this.returned.map((name) => {
      const known = this.#ordering.get(name);
      return known ? source.selected(known) : this.#computed(name, source);
    });
  }

  #computed(name: string, parent: Source): Field {
    return computedField(this.#builder, parent, name, this.#computation(name), this.#depth);
  }

  #computation(name: string): Computation<Slot> {
    const computation = this.#computations.get(name);
    if (computation) return computation;
    throw failure('INVALID_QUERY', `The query computes no value ${quoted(name)}.`, {
      table: this.#source.table.name,
    });
  }

  #freeAlias(): string {
    const taken = this.#source.table.columns.map(({ storedName }) => foldName(storedName));
    let alias = `_value${this.#ordering.size + 1}`;
    while (taken.includes(foldName(alias))) alias = `_${alias}`;
    return alias;
  }
}
