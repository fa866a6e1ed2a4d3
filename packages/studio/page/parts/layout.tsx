import { RefreshCw } from 'lucide-react';
import { useId, type ReactNode } from 'react';

export function Toolbar({ title, children }: { title: string; children?: ReactNode }): ReactNode {
  return (
    <div className="toolbar">
      <h1 className="clipped">{title}</h1>
      {children}
    </div>
  );
}

export function RefreshButton({ onClick }: { onClick: () => unknown }): ReactNode {
  return (
    <button aria-label="Refresh" title="Refresh" className="icon" onClick={onClick}>
      <RefreshCw />
    </button>
  );
}

export function Card({
  title,
  action,
  children,
}: {
  title: string;
  action?: ReactNode;
  children: ReactNode;
}): ReactNode {
  const id = useId();
  return (
    <section className="card" aria-labelledby={id}>
      <header>
        <h2 id={id}>{title}</h2>
        {action}
      </header>
      {children}
    </section>
  );
}

/** A short list. Long ones go in a grid, which draws only what is in sight. */
export function List({
  headings,
  rows,
  empty,
}: {
  headings: string[];
  rows: ReactNode[][];
  empty: string;
}): ReactNode {
  if (rows.length === 0) return <p className="padded muted">{empty}</p>;
  return (
    <table className="list">
      <thead>
        <tr>
          {headings.map((heading) => (
            <th key={heading}>{heading}</th>
          ))}
        </tr>
      </thead>
      <tbody>
        {rows.map((cells, row) => (
          <tr key={row}>
            {cells.map((cell, column) => (
              <td key={column}>{cell}</td>
            ))}
          </tr>
        ))}
      </tbody>
    </table>
  );
}
