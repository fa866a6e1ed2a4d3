import type { Join } from '#query';
import { failure, type Slot, type ValueType } from '#schema';
import type { Filter } from '#schema/filters';
import { quote } from '#schema/sql';
import { conditionsOf, type FilterScope } from '../filters/filter.ts';
import { checkLimit } from '../planning.ts';
import type { Builder } from '../sql/builder.ts';
import { isInteger, Source, type Field } from '../sql/source.ts';
import { shown, tagOf, where } from '../sql/text.ts';
import { hasWords } from './search.ts';

interface Member {
  readonly source: Source;
  /** An outer join can leave its columns NULL. */
  optional: boolean;
}

/** Equal values are stored alike exactly when their types have the same form. */
const storedForm = (type: ValueType): string =>
  isInteger(type) ? 'integer' : `${type.kind} ${type.storage ?? ''}`;

/** The FROM clause of a join or an aggregate, and the names in it. */
export class JoinedTables {
  readonly from: string;
  readonly #builder: Builder;
  readonly #first: Member;
  readonly #members = new Map<string, Member>();

  constructor(builder: Builder, table: string, joins: readonly Join[]) {
    checkLimit('joins', joins.length);
    this.#builder = builder;
    this.#first = this.#add(table, table);
    this.from = this.#readable(this.#first) + joins.map((join) => this.#join(join)).join('');
  }

  /** A column is `alias.column`, or bare for the first table's. */
  field(name: string): Field {
    const [{ source, optional }, column] = this.#resolve(name);
    const field = source.field(column);
    return { ...field, name, nullable: field.nullable || optional };
  }

  /** Every column of every table. */
  fields(): Field[] {
    return [...this.#members].flatMap(([alias, { source }]) =>
      source.fields.map(({ name }) => this.field(`${alias}.${name}`)),
    );
  }

  keys(): Field[] {
    return [...this.#members.values()].flatMap(({ source }) => source.key);
  }

  scope(): FilterScope {
    return {
      builder: this.#builder,
      free: this.#members.size,
      related: 0,
      ranges: [],
      field: (name) => this.field(name),
      relation: (name) => {
        const [{ source }, relation] = this.#resolve(name);
        return [source, this.#builder.planning.rights.relation(source.table, relation)];
      },
    };
  }

  /** The FROM and WHERE clauses. */
  matching(filter: Filter<Slot> | undefined, search?: Slot): string {
    const searched = search ? [hasWords(this.#builder, this.#first.source, search)] : [];
    return `FROM ${this.from}${where([...searched, ...conditionsOf(filter, this.scope())])}`;
  }

  #resolve(name: string): readonly [Member, string] {
    const dot = name.indexOf('.');
    if (dot < 0) return [this.#first, name];
    const member = this.#members.get(name.slice(0, dot));
    if (member) return [member, name.slice(dot + 1)];
    const message = `${shown(name)} does not begin with a table or an alias that the query has joined.`;
    throw failure('UNKNOWN_COLUMN', message, { column: name.slice(0, 200) });
  }

  #add(table: string, alias: string): Member {
    const source = Source.at(this.#builder.planning.rights.table(table), this.#members.size);
    if (this.#members.has(alias) || alias.includes('.')) {
      throw failure(
        'INVALID_QUERY',
        `The alias ${shown(alias)} is taken, or has a dot. Give the join another.`,
      );
    }
    const member = { source, optional: false };
    this.#members.set(alias, member);
    return member;
  }

  /** Row rules apply before the join, so that to an outer join a hidden row is a missing one. */
  #readable({ source }: Member): string {
    const conditions = this.#builder.planning.rights.readable(source);
    if (conditions.length === 0) return source.from;
    const columns = source.table.columns.map(
      (column) => `${source.field(column.name).sql} AS ${quote(column.storedName)}`,
    );
    return `(SELECT ${columns.join(', ')} FROM ${source.from}${where(conditions)}) AS ${source.alias}`;
  }

  #join({ join_type, table, alias = table, on }: Join): string {
    const type = tagOf(join_type);
    if (type === 'Right' || type === 'Full')
      for (const earlier of this.#members.values()) earlier.optional = true;
    const member = this.#add(table, alias);
    member.optional = type === 'Left' || type === 'Full';
    if (on.length === 0)
      throw failure('INVALID_QUERY', `The join of ${table} needs a pair of columns to join on.`);
    checkLimit('filterConditions', (this.#builder.planning.conditions += on.length));
    const pairs = on.map(([leftName, rightName]) => {
      const left = this.field(leftName);
      const right = this.field(rightName.includes('.') ? rightName : `${alias}.${rightName}`);
      if (storedForm(left.type) === storedForm(right.type)) return `${left.sql} = ${right.sql}`;
      throw failure(
        'INVALID_QUERY',
        `${leftName} and ${rightName} have different types, so they cannot be joined.`,
      );
    });
    return ` ${type.toUpperCase()} JOIN ${this.#readable(member)} ON ${pairs.join(' AND ')}`;
  }
}
