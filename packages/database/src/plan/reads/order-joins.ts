import { failure } from '#schema';
import type { Rights } from '../access/rights.ts';
import { checkLimit } from '../limits.ts';
import { Source, type Field } from '../sql/source.ts';
import { pairwiseEqual } from '../sql/text.ts';

/** A row that relations to one row lead to. */
interface Reached {
  readonly source: Source;
  /** Whether every row of the query has one, so that SQLite may start from it. */
  readonly isCertain: boolean;
  /** The conditions of the joins on the way to it. */
  readonly conditions: readonly string[];
  /** Whether some row or key on the way may be hidden from the caller. */
  readonly mayBeHidden: boolean;
}

/** The related rows that an order names. Each is joined once, and is all NULL where it is missing or hidden. */
export class OrderJoins {
  /** What follows the tables in the FROM clause. */
  sql = '';
  readonly #rights: Rights;
  readonly #depth: number;
  readonly #start: Reached;
  readonly #reached = new Map<string, Reached>();

  /** `mayStartElsewhere` is false where a parent row, a policy or a search must be what finds the rows. */
  constructor(rights: Rights, source: Source, depth: number, mayStartElsewhere: boolean) {
    this.#rights = rights;
    this.#depth = depth;
    this.#start = { source, isCertain: mayStartElsewhere, conditions: [], mayBeHidden: false };
  }

  /** The column at a path such as `album.artist.name`. */
  field(path: string): Field {
    const relations = path.split('.');
    const column = relations.pop() as string;
    checkLimit('relationDepth', relations.length);
    let row = this.#start;
    let way = '';
    for (const name of relations) {
      way += `${name}.`;
      row = this.#reached.get(way) ?? this.#join(row, name);
      this.#reached.set(way, row);
    }
    const { sql, type, nullable, isFallible } = row.source.field(column);
    // SQLite may test a cursor's range before a join's conditions, and an error must not come from a hidden row.
    const guarded =
      isFallible && row.mayBeHidden ? `CASE WHEN ${row.conditions.join(' AND ')} THEN ${sql} END` : sql;
    return { name: path, sql: guarded, type, nullable: nullable || !row.isCertain, isFallible };
  }

  #join(from: Reached, name: string): Reached {
    const rights = this.#rights;
    const { table } = from.source;
    const relation = rights.relation(table, name);
    if (relation.many) {
      const message = `${name} leads to many rows, so it gives no order. Order by a computed value.`;
      throw failure('INVALID_QUERY', message, { table: table.name });
    }
    const number = this.#reached.size + 1;
    checkLimit('joins', number);
    const source = rights.shown(Source.at(relation.target, `${this.#depth}_order${number}`));
    const near = from.source.all(relation.columns);
    const far = source.all(relation.targetColumns);
    const readable = rights.readable(source);
    const conditions = [pairwiseEqual(far, near), ...readable];
    const mayBeHidden =
      readable.length > 0 || [...near, ...far].some(({ unmasked }) => unmasked !== undefined);
    // A deferred key may refer to no row until the commit.
    const isRequired =
      relation.foreignKey !== undefined &&
      !relation.foreignKey.deferred &&
      near.every(({ nullable }) => !nullable);
    const isCertain = from.isCertain && isRequired && !mayBeHidden;
    this.sql += ` ${isCertain ? '' : 'LEFT '}JOIN ${source.from} ON ${conditions.join(' AND ')}`;
    return {
      source,
      isCertain,
      conditions: [...from.conditions, ...conditions],
      mayBeHidden: from.mayBeHidden || mayBeHidden,
    };
  }
}
