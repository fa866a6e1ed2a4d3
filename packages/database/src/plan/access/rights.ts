import type { ValueEngine } from '#engine';
import {
  failure,
  type ColumnDef,
  type RelationDef,
  type Right,
  type SchemaDef,
  type TableDef,
} from '#schema';
import type { Access, Needs, RowReach } from '../../access/access.ts';
import type { PlanContext } from '../contexts.ts';
import type { Source } from '../sql/source.ts';
import { provided, quoted } from '../sql/text.ts';
import type { Purpose } from './policy-relations.ts';
import { Predicates } from './predicates.ts';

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

  readonly #values: ValueEngine;

  constructor({ schema, access, engine }: PlanContext) {
    this.#values = engine.values;
    this.#schema = schema;
    this.#access = access;
  }

  table(name: string): TableDef {
    const table = this.#schema.tables.get(name);
    if (table && this.#access.sees(table)) return table;
    throw failure('UNKNOWN_TABLE', `There is no table ${quoted(name)}.`, { table: name.slice(0, 200) });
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
    throw failure('INVALID_QUERY', `The table ${table.name} has no relation ${quoted(name)}.`, {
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
    const name = `grant ${right} ${table.name}`;
    return this.#relied.has(name) || this.holds(name, (access) => access.isGranted(table, right));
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
    const remedy = this.#access.isAnonymous ? 'It is not signed in' : 'Ask a manager to grant it';
    const message = `The caller has no ${right} right on ${table.name}${reason}. ${remedy}.`;
    throw failure('ACCESS_DENIED', message, { table: table.name });
  }

  get predicates(): Predicates {
    return new Predicates(this.#values, this.#access.isAnonymous);
  }

  /** The one condition under which the caller has a right over a row, unless it has that right over every row. */
  predicate(source: Source, right: Right, purpose?: Purpose): string | undefined {
    return this.reach(source.table, right) === 'all' ? undefined : this.#rule(source, right, purpose);
  }

  /** The conditions that keep a statement to the rows over which the caller has a right, and `read` too if `alsoRead`. */
  confine(source: Source, right: Right, alsoRead = false, purpose?: Purpose): string[] {
    const predicate = this.predicate(source, right, purpose);
    const conditions = predicate === undefined ? [] : [predicate];
    const readable = alsoRead ? this.predicate(source, 'read', purpose) : undefined;
    if (readable !== undefined && readable !== predicate) conditions.push(readable);
    return conditions;
  }

  /** The conditions that keep a statement to the rows that the caller may read. It fails if there are none. */
  readable(source: Source, purpose?: Purpose): string[] {
    return this.require(source.table, 'read') === 'all' ? [] : [this.#rule(source, 'read', purpose)];
  }

  /** Whether policies have no say in a write: the caller has grants for it, and reads all that it writes. */
  isAboveRules(table: TableDef, right: Right): boolean {
    const { sightColumns, protected: protectedColumns } = table.rules;
    const hasSecrets = sightColumns.size > 0 || protectedColumns.read.size > 0;
    return this.isGranted(table, right) && (!hasSecrets || this.isGranted(table, 'read'));
  }

  /** Whether some of a table's columns are protected from the caller's reading. */
  masks(table: TableDef): boolean {
    return table.rules.protected.read.size > 0 && !this.isGranted(table, 'read');
  }

  /** A table's columns as the caller sees them. Whatever a request names is looked up here. */
  shown(source: Source): Source {
    return this.masks(source.table) ? this.predicates.masked(source.stored) : source;
  }

  /** The conditions on the rows that an error may speak of. A plan does not rely on these. */
  disclosed(source: Source): string[] {
    return reachOf(this.#access, source.table, 'read') === 'all' ? [] : [this.#rule(source, 'read')];
  }

  disclosesAll(table: TableDef): boolean {
    return reachOf(this.#access, table, 'read') === 'all' && !this.masks(table);
  }

  /** Whether an error may quote any row over which the caller has a right, and `read` too if `alsoRead`. */
  mayDisclose(source: Source, right: Right, alsoRead: boolean): boolean {
    if (this.masks(source.table)) return false;
    return (
      alsoRead ||
      this.disclosesAll(source.table) ||
      this.predicate(source, right) === this.#rule(source, 'read')
    );
  }

  #rule({ table, stored }: Source, right: Right, purpose?: Purpose): string {
    return reachOf(this.#access, table, right) === 'none'
      ? '0'
      : this.predicates.allows(right, stored, purpose);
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

  tablesRead(): TableDef[] {
    return [...this.#schema.tables.values()].filter(
      ({ name }) => this.#reaches.has(`read ${name}`) || this.#relied.has(`grant read ${name}`),
    );
  }

  get needs(): Needs {
    return this.#relied;
  }
}
