import { invalidQuery, type TableDef } from '#schema';
import { EMPTY } from '#schema/filters';
import { aggregate, count } from './aggregates.ts';
import { link, remove, update } from './changes.ts';
import { insert, insertMany, upsert, upsertMany } from './inserts.ts';
import { joinedScope, selectJoined, type JoinCall, type JoinedScope, type JoinType } from './joins.ts';
import { exists, first, get, page, select } from './reads.ts';
import type { Request } from './request.ts';

/** Runs the request that `build` makes. Taking a function lets an async API turn its errors into a rejection. */
export type Dispatch = <Subject>(
  build: (subject: Subject, first: unknown, second: unknown) => Request,
  subject: Subject,
  first?: unknown,
  second?: unknown,
) => unknown;

/** Keeps a read fresh, and gives the function that stops it. Only a client has one. */
export type Watch = (request: Request, onRows: unknown, options: unknown) => () => void;

/** A table or a join, as the React hook needs it. */
export interface Watchable {
  watching(options: unknown): { readonly watch: Watch; readonly request: Request };
}

export interface Origin {
  readonly tables: ReadonlyMap<string, TableDef>;
  readonly table: TableDef;
  readonly key: string;
  readonly dispatch: Dispatch;
  readonly watch: Watch | undefined;
}

// These implement `JoinApi` and `TableApi`, without their types. They are classes because a transaction makes
// a new set of tables, and methods on a prototype cost nothing to make.

class JoinCalls implements Watchable {
  constructor(
    protected readonly origin: Origin,
    private readonly joins: readonly JoinCall[] = EMPTY,
  ) {}

  private joined(): JoinedScope {
    const { tables, table, key } = this.origin;
    return this.joins.length === 0
      ? { scope: table, joins: EMPTY }
      : joinedScope(tables, table, key, this.joins);
  }

  private join(type: JoinType, key: unknown, options: unknown): JoinCalls {
    return new JoinCalls(this.origin, [...this.joins, { type, key, options }]);
  }

  innerJoin(key: unknown, options: unknown): JoinCalls {
    return this.join('Inner', key, options);
  }
  leftJoin(key: unknown, options: unknown): JoinCalls {
    return this.join('Left', key, options);
  }
  rightJoin(key: unknown, options: unknown): JoinCalls {
    return this.join('Right', key, options);
  }
  fullJoin(key: unknown, options: unknown): JoinCalls {
    return this.join('Full', key, options);
  }
  select(options?: unknown): unknown {
    return this.origin.dispatch((calls) => selectJoined(calls.joined(), options), this);
  }
  watching(options: unknown): ReturnType<Watchable['watching']> {
    const { table, watch } = this.origin;
    if (!watch) invalidQuery(table.name, 'Only a client can watch, outside transactions and batches.');
    return {
      watch,
      request: this.joins.length > 0 ? selectJoined(this.joined(), options) : select(table, options),
    };
  }
  watch(options: unknown, onRows: unknown, handlers?: unknown): unknown {
    const { watch, request } = this.watching(options);
    return watch(request, onRows, handlers);
  }
  count(options?: unknown): unknown {
    return this.origin.dispatch((calls) => count(calls.joined(), options), this);
  }
  aggregate(options: unknown): unknown {
    return this.origin.dispatch((calls) => aggregate(calls.joined(), options), this);
  }
}

export class TableCalls extends JoinCalls {
  override select(options?: unknown): unknown {
    return this.origin.dispatch(select, this.origin.table, options);
  }
  first(options?: unknown): unknown {
    return this.origin.dispatch(first, this.origin.table, options);
  }
  get(key: unknown, options?: unknown): unknown {
    return this.origin.dispatch(get, this.origin.table, key, options);
  }
  exists(options?: unknown): unknown {
    return this.origin.dispatch(exists, this.origin.table, options);
  }
  page(options?: unknown): unknown {
    return this.origin.dispatch(page, this.origin.table, options);
  }
  insert(row: unknown, options?: unknown): unknown {
    return this.origin.dispatch(insert, this.origin.table, row, options);
  }
  insertMany(rows: unknown, options?: unknown): unknown {
    return this.origin.dispatch(insertMany, this.origin.table, rows, options);
  }
  upsert(row: unknown, options?: unknown): unknown {
    return this.origin.dispatch(upsert, this.origin.table, row, options);
  }
  upsertMany(rows: unknown, options?: unknown): unknown {
    return this.origin.dispatch(upsertMany, this.origin.table, rows, options);
  }
  update(options: unknown): unknown {
    return this.origin.dispatch(update, this.origin.table, options);
  }
  delete(options: unknown): unknown {
    return this.origin.dispatch(remove, this.origin.table, options);
  }
  connect(relation: unknown, options: unknown): unknown {
    return this.origin.dispatch((table) => link(table, 'connect', relation, options), this.origin.table);
  }
  disconnect(relation: unknown, options: unknown): unknown {
    return this.origin.dispatch((table) => link(table, 'disconnect', relation, options), this.origin.table);
  }
}
