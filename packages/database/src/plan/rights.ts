import type { Target } from '#engine';
import { failure, type RelationDef, type Right, type SchemaDef, type TableDef } from '#schema';
import type { Access, Needs, RowReach } from '../access/access.ts';
import type { Source } from './sql/source.ts';
import { opaque, provided, shown } from './sql/text.ts';

interface CallerBinder {
  bindCaller(target: Target): string;
}

const BREADTH: Readonly<Record<RowReach, number>> = { none: 0, own: 1, all: 2 };

const scopeOf = (access: Access, table: TableDef, right: Right): RowReach =>
  access.sees(table) ? access.scope(table, right) : 'none';

/**
 * The one gate between a plan and the tables. Every table that a request names or reaches is looked up and
 * confined here, and what the plan relies on is kept, so that it can be checked again at a commit.
 */
export class Rights {
  readonly #schema: SchemaDef;
  readonly #access: Access;
  readonly #relied = new Map<string, (access: Access) => boolean>();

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
  scope(table: TableDef, right: Right): RowReach {
    const scope = scopeOf(this.#access, table, right);
    this.holds(
      `${scope} ${right} ${table.name}`,
      (access) => BREADTH[scopeOf(access, table, right)] >= BREADTH[scope],
    );
    return scope;
  }

  require(table: TableDef, right: Right, reason = ''): RowReach {
    const scope = this.scope(table, right);
    if (scope !== 'none') return scope;
    const message = `The caller has no ${right} right on ${table.name}${reason}. Ask a manager to grant it.`;
    throw failure('ACCESS_DENIED', message, { table: table.name });
  }

  /** The rows that an error may speak of. */
  disclosed(table: TableDef): RowReach {
    return scopeOf(this.#access, table, 'read');
  }

  mayDisclose(table: TableDef, scope: RowReach): boolean {
    return BREADTH[this.disclosed(table)] >= BREADTH[scope];
  }

  /** The rows of a write that tells the caller what they hold: those that it may read as well. */
  alsoReadable(table: TableDef, scope: RowReach, reason: string): RowReach {
    return this.require(table, 'read', reason) === 'own' ? 'own' : scope;
  }

  /** The conditions that keep a statement to the rows that the caller may read. */
  readable(builder: CallerBinder, source: Source): string[] {
    return this.confine(builder, source, this.require(source.table, 'read'));
  }

  confine(builder: CallerBinder, source: Source, scope: RowReach): string[] {
    if (scope === 'all') return [];
    const owner = source.table.rules.owner?.column;
    if (scope === 'none' || !owner) return ['0'];
    return [`${source.field(owner.name).sql} IS ${opaque(builder.bindCaller(owner))}`];
  }

  /** A value for the owner column. Only a grant lets it be another than `expected`: the caller, or the present owner. */
  ownerValue(table: TableDef, right: Right, value: string, expected: () => string): string {
    if (this.isGranted(table, right)) return value;
    const column = table.rules.owner?.column.name ?? '';
    const message = `${table.name}.${column} holds the row's owner. It is filled from the caller, and cannot be changed.`;
    return provided(`${value} IS ${expected()}`, value, {
      code: 'ACCESS_DENIED',
      message,
      table: table.name,
      column,
    });
  }

  get needs(): Needs {
    return this.#relied;
  }
}
