import { useEffect, useMemo, useState } from 'react';
import type { ClientTable } from '#client';
import type { JoinApi, JoinedRow, JoinSelectOptions, Selected, SelectOptions } from '#query';
import type { Inferring } from '#schema';
import { askedOf } from './asked.ts';

/** What `useWatch` gives. */
export interface Watched<Row> {
  /** Undefined until the first answer to this query. After a failure they stay as they were. */
  readonly rows: Row[] | undefined;
  /** With `keepRows`: the rows are those of earlier options. */
  readonly isStale: boolean;
  /** The latest failure, until a read succeeds. */
  readonly error: Error | undefined;
}

/** The third argument of `useWatch`. */
export interface UseWatchOptions {
  /** When the options change, keeps the last rows until the next have come, if they have the same columns and client. */
  readonly keepRows?: boolean;
}

/** The latest rows and failure, and the client and queries that they belong to. */
interface State {
  readonly watch?: unknown;
  readonly shape?: string | undefined;
  readonly rows?: unknown[];
  readonly rowsKey?: string | undefined;
  readonly error?: Error | undefined;
  readonly errorKey?: string | undefined;
}

/**
 * Gives the rows of a select, and renders again when they change. The options are compared by value, so they need no
 * `useMemo`. With null for the table it watches nothing.
 *
 * Example: `const { rows, error } = useWatch(db.posts, { where: { published: true } });`
 */
export function useWatch<T, Tables, Name extends string, const Options = unknown>(
  table: ClientTable<T, Tables, Name> | null | undefined,
  options?: Inferring<Options, SelectOptions<T> | SelectOptions<T, NoInfer<Options>>>,
  settings?: UseWatchOptions,
): Watched<Selected<T, Options>>;
/** The same for a join. */
export function useWatch<Tables, R, const Options = unknown>(
  join: JoinApi<Tables, R, 'async'> | null | undefined,
  options?: Inferring<Options, JoinSelectOptions<R>>,
  settings?: UseWatchOptions,
): Watched<JoinedRow<R, Options>>;
export function useWatch(source: unknown, options?: unknown, settings?: UseWatchOptions): Watched<unknown> {
  const { watch, request, shape, key, invalid } = askedOf(source, options);
  const [state, setState] = useState<State>({});
  // The same mistake stays the same object, so that an effect which depends on it runs once.
  const mistake = useMemo(() => invalid, [invalid?.message]);

  useEffect(() => {
    if (!watch || !request) {
      setState({});
      return undefined;
    }
    const change = (part: State): void =>
      setState((held) => ({
        ...(held.watch === watch && held.shape === shape && held),
        ...part,
        watch,
        shape,
      }));
    const stop = watch(request, (rows: unknown[]) => change({ rows, rowsKey: key, error: undefined }), {
      onError: (error: Error) => change({ error, errorKey: key }),
      onRecover: () => change({ error: undefined }),
    });
    return () => {
      stop();
      // Rows that nothing keeps fresh are stale, even if the same options come back.
      setState((held) => ({ ...held, rowsKey: undefined, error: undefined }));
    };
  }, [watch, key]);

  // Another client's rows may be another user's, and another shape's would not have the type that is promised.
  const held = state.watch === watch && state.shape === shape ? state : {};
  const isFresh = held.rowsKey === key;
  const rows = isFresh || settings?.keepRows ? held.rows : undefined;
  return {
    rows,
    isStale: rows !== undefined && !isFresh,
    error: mistake ?? (held.errorKey === key ? held.error : undefined),
  };
}
