import type { TableDef } from '../model/definitions.ts';
import { aggregate, count } from './aggregates.ts';
import { link, remove, update } from './changes.ts';
import { insert, insertMany, upsert, upsertMany } from './inserts.ts';
import { joinSource, selectJoined, type JoinCall, type JoinType, type Source } from './joins.ts';
import { exists, first, get, page, select } from './reads.ts';
import type { Request } from './request.ts';
import { EMPTY } from './scope.ts';

/** Builds a request and runs it. It does the building so that an async front end can reject, not throw. */
export type Dispatch = (build: () => Request) => unknown;

export interface Origin {
  readonly tables: ReadonlyMap<string, TableDef>;
  readonly table: TableDef;
  readonly key: string;
  readonly dispatch: Dispatch;
}

// These are the untyped bodies of `JoinApi` and `TableApi`. They are classes because a transaction makes
// a new set of tables, and methods on a prototype cost nothing to make.

class SourceCalls {
  constructor(
    protected readonly origin: Origin,
    private readonly joins: readonly JoinCall[] = EMPTY,
  ) {}

  private source(): Source {
    const { tables, table, key } = this.origin;
    return this.joins.length === 0
      ? { scope: table, joins: EMPTY }
      : joinSource(tables, table, key, this.joins);
  }

  private join(type: JoinType, key: unknown, options: unknown): SourceCalls {
    return new SourceCalls(this.origin, [...this.joins, { type, key, options }]);
  }

  innerJoin(key: unknown, options: unknown): SourceCalls {
    return this.join('Inner', key, options);
  }
  leftJoin(key: unknown, options: unknown): SourceCalls {
    return this.join('Left', key, options);
  }
  rightJoin(key: unknown, options: unknown): SourceCalls {
    return this.join('Right', key, options);
  }
  fullJoin(key: unknown, options: unknown): SourceCalls {
    return this.join('Full', key, options);
  }
  select(options?: unknown): unknown {
    return this.origin.dispatch(() => selectJoined(this.source(), options));
  }
  count(options?: unknown): unknown {
    return this.origin.dispatch(() => count(this.source(), options));
  }
  aggregate(options: unknown): unknown {
    return this.origin.dispatch(() => aggregate(this.source(), options));
  }
}

export class TableCalls extends SourceCalls {
  private call(
    build: (table: TableDef, first: unknown, second: unknown) => Request,
    first: unknown,
    second?: unknown,
  ): unknown {
    const { dispatch, table } = this.origin;
    return dispatch(() => build(table, first, second));
  }

  override select(options?: unknown): unknown {
    return this.call(select, options);
  }
  first(options?: unknown): unknown {
    return this.call(first, options);
  }
  get(key: unknown, options?: unknown): unknown {
    return this.call(get, key, options);
  }
  exists(options?: unknown): unknown {
    return this.call(exists, options);
  }
  page(options?: unknown): unknown {
    return this.call(page, options);
  }
  insert(row: unknown, options?: unknown): unknown {
    return this.call(insert, row, options);
  }
  insertMany(rows: unknown, options?: unknown): unknown {
    return this.call(insertMany, rows, options);
  }
  upsert(row: unknown, options?: unknown): unknown {
    return this.call(upsert, row, options);
  }
  upsertMany(rows: unknown, options?: unknown): unknown {
    return this.call(upsertMany, rows, options);
  }
  update(options: unknown): unknown {
    return this.call(update, options);
  }
  delete(options: unknown): unknown {
    return this.call(remove, options);
  }
  connect(relation: unknown, options: unknown): unknown {
    return this.origin.dispatch(() => link(this.origin.table, 'connect', relation, options));
  }
  disconnect(relation: unknown, options: unknown): unknown {
    return this.origin.dispatch(() => link(this.origin.table, 'disconnect', relation, options));
  }
}
