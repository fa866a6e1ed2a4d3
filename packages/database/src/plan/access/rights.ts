import {
  failure,
  type ColumnDef,
  type RelationDef,
  type Right,
  type SchemaDef,
  type TableDef,
} from '#schema';
import type { Access, Needs, RowReach } from '../../access/access.ts';
import type { Source } from '../sql/source.ts';
import { provided, shown } from '../sql/text.ts';
import { rulePredicate } from './predicates.ts';

const BREADTH: Readonly<Record<RowReach, number>> = { none: 0, some: 1, all: 2 };

const reachOf = (access: Access, table: TableDef, right: Right): RowReach =>
  access.sees(table) ? access.reach(table, right) : 'none';

/**
 * The one gate between a plan and the tables. Every table that a request names or reaches is looked up and
 * confined here, and what the plan relies on is kept, so that it can be checked again at a commit.
 */
export class Rights {
  readonly #schema: SchemaDef;
  readonly #access: Access;
  readonly #relied = new Map<string, (access: Access) => boolean>();
  readonly #reaches = new Map<string, RowReach>();

  constructor(schema: SchemaDef, access: Access) {
    this.#schema = schema;
    this.#access = access;
  }

  table(name: string): TableDef {
    const table = this.#schema.tables.get(name);
    if (table && this.#access.sees(table)) return table;
    throw failure('UNKNOWN_TABLE', `There is no table ${shown(name)}.`, { table: name.slice(0, 200) });
  }

  sees(table: TableDef): boolean {
    return this.#access.sees(table);
  }

  seesRelation({ target, through }: RelationDef): boolean {
    return this.sees(target) && (!through || this.sees(through.table));
  }

  relation(table: TableDef, name: string): RelationDef {
    const relation = table.relations.get(name);
    if (relation && this.seesRelation(relation)) return relation;
    throw failure('INVALID_QUERY', `The table ${table.name} has no relation ${shown(name)}.`, {
      table: table.name,
    });
  }

  /** Whether the caller passes a test. If so, the plan relies on that. */
  holds(name: string, test: (access: Access) => boolean): boolean {
    if (!test(this.#access)) return false;
    this.#relied.set(name, test);
    return true;
  }

  isGranted(table: TableDef, right: Right): boolean {
    return this.holds(`grant ${right} ${table.name}`, (access) => access.isGranted(table, right));
  }

  /** The rows that a right reaches, which the plan then relies on. */
  reach(table: TableDef, right: Right): RowReach {
    const name = `${right} ${table.name}`;
    const known = this.#reaches.get(name);
    if (known) return known;
    const reach = reachOf(this.#access, table, right);
    this.#reaches.set(name, reach);
    this.#relied.set(
      `${reach} ${name}`,
      (access) => BREADTH[reachOf(access, table, right)] >= BREADTH[reach],
    );
    return reach;
  }

  require(table: TableDef, right: Right, reason = ''): RowReach {
    const reach = this.reach(table, right);
    if (reach !== 'none') return reach;
    const message = `The caller has no ${right} right on ${table.name}${reason}. Ask a manager to grant it.`;
    throw failure('ACCESS_DENIED', message, { table: table.name });
  }

  /** The one condition under which the caller has a right over a row, unless it has that right over every row. */
  predicate(source: Source, right: Right): string | undefined {
    return this.reach(source.table, right) === 'all' ? undefined : this.#rule(source, right);
  }

  /** The conditions that keep a statement to the rows over which the caller has a right, and `read` too if `alsoRead`. */
  confine(source: Source, right: Right, alsoRead = false): string[] {
    const predicate = this.predicate(source, right);
    const conditions = predicate === undefined ? [] : [predicate];
    const readable = alsoRead ? this.predicate(source, 'read') : undefined;
    if (readable !== undefined && readable !== predicate) conditions.push(readable);
    return conditions;
  }

  /** The conditions that keep a statement to the rows that the caller may read. It fails if there are none. */
  readable(source: Source): string[] {
    return this.require(source.table, 'read') === 'all' ? [] : [this.#rule(source, 'read')];
  }

  /** The conditions on the rows that an error may speak of. A plan does not rely on these. */
  disclosed(source: Source): string[] {
    return this.disclosesAll(source.table) ? [] : [this.#rule(source, 'read')];
  }

  disclosesAll(table: TableDef): boolean {
    return reachOf(this.#access, table, 'read') === 'all';
  }

  /** Whether an error may speak of any row over which the caller has a right. */
  mayDisclose(source: Source, right: Right): boolean {
    return this.disclosesAll(source.table) || this.predicate(source, right) === this.#rule(source, 'read');
  }

  #rule(source: Source, right: Right): string {
    return reachOf(this.#access, source.table, right) === 'none' ? '0' : rulePredicate(source, right);
  }

  /** A value for the owner column. Only a grant lets it be another than `expected`: the caller, or the present owner. */
  ownerValue(
    { table: name, name: column }: ColumnDef,
    right: Right,
    value: string,
    expected: string,
  ): string {
    if (this.isGranted(this.#schema.tables.get(name) as TableDef, right)) return value;
    const message = `${name}.${column} holds the row's owner. It is filled from the caller, and cannot be changed.`;
    return provided(`${value} IS ${expected}`, value, {
      code: 'ACCESS_DENIED',
      message,
      table: name,
      column,
    });
  }

  get needs(): Needs {
    return this.#relied;
  }
}
