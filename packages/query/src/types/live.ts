import type { ColumnName, ValueOf } from '#schema';

/** The third argument of `watch`. */
export interface WatchOptions {
  /** Gets each failure. The watch goes on, and waits longer after each. By default they go to `console.error`. */
  readonly onError?: (error: unknown) => void;
  /** Called when a read succeeds after a failure, whether or not the rows have changed. */
  readonly onRecover?: () => void;
}

export interface ChangesOptions<T> {
  /** The `next` of an earlier call. Without it, the call gives no changes, and the present position. */
  readonly after?: string | undefined;
  /** The most changes to give: 1,000 unless given, and fewer when they do not fit a reply. */
  readonly limit?: number;
  readonly columns?: readonly ColumnName<T>[];
}

/** The columns of a row's primary key. A class's type does not say which they are, so it is taken to be `id`, if there is one. */
type KeyOf<T> = { readonly [Name in ColumnName<T>]?: ValueOf<T[Name]> } & ('id' extends keyof T
  ? { readonly id: ValueOf<T['id']> }
  : unknown);

/** One change to a row, as its reader sees it: a row that comes into sight is an `insert`, and one that leaves it a `delete`. */
export type Change<T, Row> =
  | { readonly kind: 'insert' | 'update'; readonly key: KeyOf<T>; readonly row: Row }
  | { readonly kind: 'delete'; readonly key: KeyOf<T>; readonly row: null };

/** What `changes` gives. */
export interface ChangePage<T, Row> {
  /** In the order of their commits. */
  changes: Change<T, Row>[];
  /** The position to go on from. */
  next: string;
  /** Whether the log already goes on past `next`. */
  more: boolean;
}
