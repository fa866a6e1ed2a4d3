import type { OneOf, Tag } from '#schema';
import type { Filter } from '#schema/filters';

/**
 * The one query model, spelled as its Candid types are. `V` stands for a value: a `Literal` where a request
 * is built, and a `Slot` where it is planned, so that one plan serves every request of the same shape.
 */

export type Select = OneOf<{ All: null; Columns: readonly string[] }>;

/** NULL is the least value, unless the direction says otherwise. */
export type Direction = Tag<'Ascending' | 'Descending' | 'AscendingNullsLast' | 'DescendingNullsFirst'>;

/** In a select, `column` may also be a related row's, as `relation.column` to any depth, or a computed value. */
export type Ordering = readonly [column: string, direction: Direction];

/**
 * A computed value has this before its name in `columns` and `order_by`. No column's name starts with it, so a
 * canister that knows nothing of `compute` refuses the query, where it would otherwise leave the value out.
 */
export const COMPUTED_MARK = '@';

/** An aggregate of those rows of a relation that match `filter`. */
export interface Computation<V> {
  readonly relation: string;
  readonly aggregate: AggregateFunction;
  readonly filter?: Filter<V>;
}

export interface Paging<V> {
  readonly filter?: Filter<V>;
  readonly order_by: readonly Ordering[];
  readonly limit?: V;
  readonly offset?: V;
}

export interface Query<V> extends Paging<V> {
  readonly columns: Select;
  readonly eager_relations: readonly string[];
  readonly relations?: readonly (readonly [relation: string, query: Query<V>])[];
  /** `relations` may name one relation several times. Candid lacks this, since a record has each name once. */
  readonly repeats_relations?: boolean;
  /** Values that `columns` and `order_by` may name. In a row they follow the columns, and precede the relations. */
  readonly compute?: readonly (readonly [name: string, computation: Computation<V>])[];
  readonly distinct?: boolean;
  /** Words to find in the full-text index. The best match comes first, unless `order_by` says otherwise. */
  readonly search?: V;
  /** Each word of the search may be the start of one. */
  readonly search_prefix?: boolean;
  /** Searched columns to return as JSON, in the parts that the search matches and those between. */
  readonly highlight?: readonly string[];
  /** Parts of blob columns to return in place of the whole. `start` counts from 0. */
  readonly slices?: readonly { readonly column: string; readonly start: V; readonly length: V }[];
  /** Gives each row a `_cursor`, which `after` takes. */
  readonly with_cursor?: boolean;
  readonly after?: V;
}

/** `left` is a column of an earlier table and `right` one of this table, both as `alias.column`. */
export interface Join {
  readonly join_type: Tag<'Inner' | 'Left' | 'Right' | 'Full'>;
  readonly table: string;
  readonly alias?: string;
  readonly on: readonly (readonly [left: string, right: string])[];
}

/** With joins, a column is `alias.column`; a bare name is the first table's. */
export interface JoinQuery<V> extends Paging<V> {
  readonly table: string;
  readonly joins: readonly Join[];
  readonly columns: readonly string[];
  readonly distinct?: boolean;
}

/** The first day of the period that a column's value falls in, as a date. A week starts on Monday. */
export interface Period<V> {
  readonly column: string;
  readonly unit: Tag<'Day' | 'Week' | 'Month' | 'Year'>;
  readonly utc_offset_minutes?: V;
}

export type AggregateFunction = OneOf<
  { CountRows: null } & Record<'Count' | 'CountDistinct' | 'Sum' | 'Avg' | 'Min' | 'Max', string>
>;

/**
 * A row holds the `group_by` columns, then the aggregates; `having` and `order_by` may name either.
 * A count is an int64. A sum is an int64 for signed integers, a nat for unsigned ones, and otherwise of the
 * column's kind. An average is a decimal for decimals, and otherwise a float.
 */
export interface AggregateQuery<V> extends Paging<V> {
  readonly table: string;
  readonly joins: readonly Join[];
  readonly group_by: readonly string[];
  /** A `Period` only defines a name for `group_by`. It is a case here so that a canister without periods refuses it. */
  readonly aggregates: readonly (readonly [
    alias: string,
    aggregate: AggregateFunction | { readonly Period: Period<V> },
  ])[];
  readonly having?: Filter<V>;
  /** Words that the first table's rows must have. */
  readonly search?: V;
  readonly search_prefix?: boolean;
}

export interface OnConflict {
  /** A unique set of columns; none means the primary key. */
  readonly target: readonly string[];
  /** `Update` overwrites the columns named, or when none is, every column that the row gives. */
  readonly action: OneOf<{ Ignore: null; Update: readonly string[] }>;
}

export interface InsertOptions {
  readonly on_conflict?: OnConflict;
  readonly returning?: Select;
}

export interface Insert<V> extends InsertOptions {
  readonly table: string;
  readonly columns: readonly string[];
  readonly rows: V;
}

/** The rows that a nested insert has for one table at one place. */
export interface InsertPart<V> {
  readonly table: string;
  readonly columns: readonly string[];
  readonly rows: V;
  /** The rows are not inserted. They are values of unique columns, each of which must find a row. */
  readonly exist: boolean;
  /** Foreign keys to fill. `positions` lists, for each row, the position of a row in that earlier part, or null. */
  readonly parents: readonly {
    readonly columns: readonly string[];
    readonly part: number;
    readonly positions: V;
  }[];
}

/** Inserts its parts in order. Its count and its rows are those of the part `main`. */
export interface InsertNested<V> {
  readonly parts: readonly InsertPart<V>[];
  readonly main: number;
  readonly returning?: Select;
}

/**
 * Makes an update, or if that reaches no row, an insert. A filter that only gives the columns of a unique index their
 * values finds the row as that index would: among the rows of a partial one, and in any case if it ignores case.
 */
export interface UpdateOrInsert<V> extends Update<V> {
  readonly columns: readonly string[];
  readonly rows: V;
}

/** A column of the one row that an earlier step of the batch gives. */
export interface StepReference<V> {
  readonly step: number;
  readonly column: string;
  /** The fields, tags and positions that lead from the operation to the value that it replaces. */
  readonly path: readonly string[];
  /** Where the path leads to rows: the cell to replace, in each row that has 0 and not null in the list `positions`. */
  readonly within?: { readonly cell: number; readonly positions: V };
}

export interface Update<V> {
  readonly table: string;
  readonly changes: readonly (readonly [
    column: string,
    change: OneOf<Record<'Set' | 'Add' | 'Subtract' | 'Append', V>>,
  ])[];
  readonly filter?: Filter<V>;
  readonly returning?: Select;
}

/** `Declared` does what each foreign key declares. */
export type DeleteBehavior = Tag<'Restrict' | 'Cascade' | 'Declared'>;

/** Its count includes the rows deleted by cascade. */
export interface Delete<V> {
  readonly table: string;
  readonly behavior: DeleteBehavior;
  readonly filter?: Filter<V>;
  readonly returning?: Select;
}

/** Links, or unlinks, each row that `source` matches and each related row that `target` matches. */
export interface Link<V> {
  readonly table: string;
  readonly relation: string;
  readonly source: Filter<V>;
  readonly target: Filter<V>;
}

export interface Sql<V> {
  readonly sql: string;
  readonly params: readonly V[];
}

export interface Referring<V> {
  readonly operation: Operation<V>;
  readonly references: readonly StepReference<V>[];
}

/**
 * A page of a table's feed. Its rows have the cells `kind`, `key`, `row`, `next` and `more`: the first row only the
 * last two, and each other row, which is a change, only the first three.
 */
export interface Changes<V> {
  readonly table: string;
  readonly columns: Select;
  /** The `next` of an earlier page. Without it, the page has no changes. */
  readonly after?: V;
  readonly limit?: V;
}

export type Operation<V> = OneOf<{
  Select: { readonly table: string; readonly query: Query<V> };
  Join: JoinQuery<V>;
  Aggregate: AggregateQuery<V>;
  Insert: Insert<V>;
  InsertNested: InsertNested<V>;
  Update: Update<V>;
  UpdateOrInsert: UpdateOrInsert<V>;
  Delete: Delete<V>;
  Connect: Link<V>;
  Disconnect: Link<V>;
  SqlQuery: Sql<V>;
  SqlExecute: Sql<V>;
  Referring: Referring<V>;
  Changes: Changes<V>;
  /**
   * Rows of `table`, `version` and `granted`, for each table that the batch's earlier steps read. As the first step, for
   * each that has a feed and that the caller may read. A table with no feed has no version. The first row has no
   * table, and the canister's time.
   */
  Versions: null;
}>;

/** One step of a batch. The batch fails unless the step's count is within `expect`. */
export interface Step<V> {
  readonly operation: Operation<V>;
  readonly expect?: { readonly min: number; readonly max?: number };
}
