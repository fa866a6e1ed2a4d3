import { useEffect, useState } from 'react';
import { fingerprint, type ClientTable } from '#client';
import type { JoinApi, JoinedRow, JoinSelectOptions, Selected, SelectOptions, Watchable } from '#query';
import type { Inferring } from '#schema';

/** What `useWatch` gives. */
export interface Watched<Row> {
  /** Undefined until the first answer to this query. After a failure they stay as they were. */
  readonly rows: Row[] | undefined;
  /** The latest failure, until a read succeeds. */
  readonly error: Error | undefined;
}

/** A result, and the client and query that it belongs to. */
interface State extends Watched<unknown> {
  readonly watch?: unknown;
  readonly key?: string | undefined;
}

const WAITING: Watched<never> = { rows: undefined, error: undefined };

/**
 * Gives the rows of a select, and renders again when they change. The options are compared by value, so they need no
 * `useMemo`. With null for the table it watches nothing.
 *
 * Example: `const { rows, error } = useWatch(db.posts, { where: { published: true } });`
 */
export function useWatch<T, Tables, Name extends string, const Options = unknown>(
  table: ClientTable<T, Tables, Name> | null | undefined,
  options?: Inferring<Options, SelectOptions<T> | SelectOptions<T, NoInfer<Options>>>,
): Watched<Selected<T, Options>>;
/** The same for a join. */
export function useWatch<Tables, R, const Options = unknown>(
  join: JoinApi<Tables, R, 'async'> | null | undefined,
  options?: Inferring<Options, JoinSelectOptions<R>>,
): Watched<JoinedRow<R, Options>>;
export function useWatch(source: unknown, options?: unknown): Watched<unknown> {
  const { watch, request } = (source as Watchable | null | undefined)?.watching(options) ?? {};
  const key = request && fingerprint([request.step, request.cells?.map(({ name }) => name)]);
  const [state, setState] = useState<State>(WAITING);
  const isOwn = (held: State): boolean => held.watch === watch && held.key === key;

  useEffect(() => {
    if (!watch || !request) return undefined;
    const change = (part: Partial<State>): void =>
      setState((held) => ({ ...(isOwn(held) ? held : WAITING), ...part, watch, key }));
    const stop = watch(request, (rows: unknown[]) => change({ rows, error: undefined }), {
      onError: (error: Error) => change({ error }),
      onRecover: () => change({ error: undefined }),
    });
    return () => {
      stop();
      setState(WAITING);
    };
  }, [watch, key]);

  const { rows, error } = isOwn(state) ? state : WAITING;
  return { rows, error };
}
