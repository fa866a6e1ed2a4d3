import type { ColumnName, OneName, ValueOf } from '../decorators/fields.ts';

/** NULL is the least value, unless `nulls` says where it goes. */
export type SortOrder =
  'asc' | 'desc' | { readonly order: 'asc' | 'desc'; readonly nulls?: 'first' | 'last' };

export type Order<T, Computed extends string = never> = {
  readonly [Name in ColumnName<T> | OneName<T> | Computed]?: Name extends OneName<T>
    ? Order<ValueOf<T[Name]>>
    : SortOrder;
};

/**
 * How to sort rows: by their columns, by those of a related row, or by the computed values named in `Computed`.
 * The first one written decides, and later ones break ties.
 *
 * @example
 * const newestFirst: OrderBy<User> = [{ created_at: 'desc' }, { name: 'asc' }];
 * const byAuthor: OrderBy<Post> = [{ author: { name: 'asc' } }, { due: { order: 'asc', nulls: 'last' } }];
 */
export type OrderBy<T, Computed extends string = never> = Order<T, Computed> | readonly Order<T, Computed>[];
