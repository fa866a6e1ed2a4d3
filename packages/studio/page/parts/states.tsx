import type { UseQueryResult } from '@tanstack/react-query';
import { CircleAlert, LoaderCircle, Lock, type LucideIcon } from 'lucide-react';
import type { ReactNode } from 'react';
import type { CallError } from '../api.ts';

/** Any error. One from the database has a code. */
type Failure = Error & Pick<CallError, 'code'>;

export function Empty({
  icon: Icon,
  title,
  children,
}: {
  icon: LucideIcon;
  title: string;
  children?: ReactNode;
}): ReactNode {
  return (
    <div className="empty">
      <Icon />
      <strong>{title}</strong>
      <div>{children}</div>
    </div>
  );
}

export function NotAllowed({ children }: { children: ReactNode }): ReactNode {
  return (
    <Empty icon={Lock} title="Not allowed">
      {children}
    </Empty>
  );
}

export function Spinner(): ReactNode {
  return <LoaderCircle className="spinner" role="img" aria-label="Loading" />;
}

export function Loading(): ReactNode {
  return (
    <div className="empty">
      <Spinner />
    </div>
  );
}

export function ErrorNote({ error, children }: { error: Failure | null; children?: ReactNode }): ReactNode {
  if (!error) return null;
  return (
    <div className="error-note" role="alert">
      <CircleAlert />
      <p>
        {error.message} {error.code && <code>{error.code}</code>}
      </p>
      {children}
    </div>
  );
}

export function Failed({ error, retry }: { error: Failure; retry: () => unknown }): ReactNode {
  if (error.code === 'ACCESS_DENIED') return <NotAllowed>{error.message}</NotAllowed>;
  return (
    <div className="empty">
      <ErrorNote error={error}>
        <button type="button" onClick={retry}>
          Try again
        </button>
      </ErrorNote>
    </div>
  );
}

/** Shows a call's result, or that it is on its way, or why there is none. */
export function Loaded<Data>({
  query,
  children,
}: {
  query: UseQueryResult<Data>;
  children: (data: Data) => ReactNode;
}): ReactNode {
  if (query.isError) return <Failed error={query.error} retry={query.refetch} />;
  return query.isPending ? <Loading /> : children(query.data);
}
