import type { AggregateQuery, Join } from '#query';
import { failure, isIntegerKind, type ColumnDef, type Slot, type ValueType } from '#schema';
import { quote } from '#schema/sql';
import type { Purpose } from '../access/policy-relations.ts';
import { chain, conditionsOf, type FilterScope } from '../filters/filter.ts';
import { leadsToRows } from '../filters/index-use.ts';
import { relationCondition } from '../filters/table-scope.ts';
import { checkLimit } from '../limits.ts';
import type { Builder } from '../sql/builder.ts';
import { Source, type Field } from '../sql/source.ts';
import { quoted, tagOf, where } from '../sql/text.ts';
import { rowsOfNamedKey, type RowsOfKey } from './named-key.ts';
import { hasWords, searchOf } from './search.ts';

interface Member {
  readonly source: Source;
  /** An outer join can leave its columns NULL. */
  optional: boolean;
  /** Some of its rows are hidden from the caller. */
  readonly isConfined: boolean;
}

/** A confined table's subquery gives this besides its columns. */
const VISIBLE = '"is visible"';

/** Equal values are stored alike exactly when their types have the same form. */
const storedForm = (type: ValueType): string =>
  isIntegerKind(type.kind) ? 'integer' : `${type.kind} ${type.storage ?? ''}`;

type Joining = Pick<AggregateQuery<Slot>, 'table' | 'joins' | 'filter' | 'search' | 'search_prefix'>;

/** The FROM clause of a join or an aggregate, and the names in it. */
export class JoinedTables {
  readonly from: string;
  readonly #builder: Builder;
  readonly #query: Joining;
  readonly #first: Member;
  readonly #members = new Map<string, Member>();

  constructor(builder: Builder, query: Joining) {
    const { table, joins } = query;
    checkLimit('joins', joins.length);
    this.#builder = builder;
    this.#query = query;
    this.#first = this.#add(table, table);
    // The joins come first, since their names must be known before the filter is read.
    const joined = joins.map((join) => this.#join(join)).join('');
    const isFound = this.#first.isConfined && (query.search !== undefined || this.#leadsToRows());
    const named = joins.length === 0 ? rowsOfNamedKey(builder, this.#first.source, query.filter) : undefined;
    this.from = this.#readable(this.#first, isFound ? 'test' : 'find', named) + joined;
  }

  get hasMasks(): boolean {
    return [...this.#members.values()].some(({ source }) =>
      this.#builder.planning.rights.masks(source.table),
    );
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
    const builder = this.#builder;
    const { planning } = builder;
    // A row that an outer join has made up has NULL here, and hides nothing.
    const visible = [...this.#members.values()]
      .filter(({ isConfined }) => isConfined)
      .map(({ source }) => `${source.alias}.${VISIBLE} IS NOT 0`);
    return {
      operands: builder,
      counts: planning,
      ranges: [],
      visible: visible.length === 0 ? undefined : visible.join(' AND '),
      field: (name) => this.field(name),
      search: (sought) => hasWords(builder, this.#first.source, sought),
      related: (filter, negated, depth) => {
        const [{ source }, name] = this.#resolve(filter.relation);
        const nesting = { free: this.#members.size, related: 0, negated, depth };
        return relationCondition(
          builder,
          source,
          planning.rights.relation(source.table, name),
          filter,
          nesting,
        );
      },
    };
  }

  /** The FROM and WHERE clauses. */
  matching(): string {
    const { filter } = this.#query;
    const search = searchOf(this.#query);
    const searched = search ? [hasWords(this.#builder, this.#first.source, search)] : [];
    return `FROM ${this.from}${where([...searched, ...conditionsOf(filter, this.scope())])}`;
  }

  /** Whether an index of any of the tables finds the filter's rows. */
  #leadsToRows(): boolean {
    const { filter } = this.#query;
    return (filter ? chain([filter], true) : []).some((term) => {
      const sought = 'Eq' in term ? term.Eq : 'In' in term ? term.In : undefined;
      if (!sought) return false;
      const [{ source }, column] = this.#resolve(sought[0]);
      return leadsToRows(this.#builder.planning.rights.shown(source), { Eq: [column, sought[1]] });
    });
  }

  #resolve(name: string): readonly [Member, string] {
    const dot = name.indexOf('.');
    if (dot < 0) return [this.#first, name];
    const member = this.#members.get(name.slice(0, dot));
    if (member) return [member, name.slice(dot + 1)];
    const message = `${quoted(name)} does not begin with a table or an alias that the query has joined.`;
    throw failure('UNKNOWN_COLUMN', message, { column: name.slice(0, 200) });
  }

  #add(table: string, alias: string): Member {
    const source = Source.at(this.#builder.planning.rights.table(table), this.#members.size);
    if (this.#members.has(alias) || alias.includes('.')) {
      throw failure(
        'INVALID_QUERY',
        `The alias ${quoted(alias)} is taken, or has a dot. Give the join another.`,
      );
    }
    const isConfined = this.#builder.planning.rights.require(source.table, 'read') !== 'all';
    const member = { source, optional: false, isConfined };
    this.#members.set(alias, member);
    return member;
  }

  /** Policies and masks apply before the join, so that to an outer join a hidden row is a missing one. */
  #readable({ source, isConfined }: Member, purpose: Purpose, named?: RowsOfKey): string {
    const { rights } = this.#builder.planning;
    const shown = named?.source ?? rights.shown(source);
    if (!isConfined && shown === source) return source.from;
    const visible = named?.readable ?? rights.predicate(source, 'read');
    const columns = shown.fields.map(({ sql, column, isFallible }) => {
      // A join's own conditions may be tested before the policy is.
      const isGuarded = visible !== undefined && isFallible && column?.computed !== undefined;
      return `${isGuarded ? `CASE WHEN ${visible} THEN ${sql} END` : sql} AS ${quote((column as ColumnDef).storedName)}`;
    });
    if (visible !== undefined) columns.push(`(${visible}) IS TRUE AS ${VISIBLE}`);
    if (source.table.searchColumns.length > 0) columns.push(`${source.alias}._rowid_ AS _rowid_`);
    const readable = named ? [named.readable] : rights.readable(source, purpose);
    return `(SELECT ${columns.join(', ')} FROM ${source.from}${where(readable)}) AS ${source.alias}`;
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
    return ` ${type.toUpperCase()} JOIN ${this.#readable(member, type === 'Right' || type === 'Full' ? 'find' : 'test')} ON ${pairs.join(' AND ')}`;
  }
}
