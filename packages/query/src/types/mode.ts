import type { Reference } from '#schema';
import type { Request } from '../request.ts';

/** Whether a call gives its result, a promise of it, or the request for it. */
export type Mode = 'sync' | 'async' | 'request';

type RowIn<R> = R extends readonly (infer Each)[] ? Each : NonNullable<R>;

/** A call in a batch, which has not run yet. */
export interface BatchCall<R> extends Request<R> {
  /**
   * Stands for a column of this call's row in later calls of the batch. The call must give exactly one row.
   *
   * @example
   * await db.batch((b) => {
   *   const user = b.users.insert({ name: 'Ada' });
   *   return [user, b.posts.update({ where: { id: 7 }, set: { author_id: user.ref('id') } })];
   * });
   */
  ref<Name extends keyof RowIn<R> & string>(column: Name): Reference<RowIn<R>[Name]>;
}

export type Result<M extends Mode, R> = M extends 'sync' ? R : M extends 'async' ? Promise<R> : BatchCall<R>;
