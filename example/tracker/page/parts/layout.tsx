import type { ReactNode } from 'react';
import { Problem } from './problem.tsx';

interface Titled {
  readonly title: string;
  readonly children: ReactNode;
}

export function Card({ title, children }: Titled): ReactNode {
  return (
    <section className="card">
      <h1>{title}</h1>
      {children}
    </section>
  );
}

export function Empty({ title, children }: Titled): ReactNode {
  return (
    <div className="empty">
      <h2>{title}</h2>
      <p className="muted">{children}</p>
    </div>
  );
}

/** Stands in for rows that have not come yet. A watch that has failed keeps trying. */
export function Loading({ error }: { error: unknown }): ReactNode {
  if (error) return <Problem error={error} />;
  return (
    <p className="loading muted" role="status">
      Loading…
    </p>
  );
}
