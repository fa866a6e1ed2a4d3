import type { CSSProperties, ReactNode } from 'react';
import type { Status } from '../../src/schema.ts';

export const STATUS_NAMES: Record<Status, string> = { open: 'Open', started: 'Started', done: 'Done' };

export function StatusMark({ status }: { status: Status }): ReactNode {
  return (
    <span
      className={`status ${status}`}
      role="img"
      aria-label={STATUS_NAMES[status]}
      title={STATUS_NAMES[status]}
    />
  );
}

export function Avatar({ name }: { name: string }): ReactNode {
  const letters = Array.from(name);
  const hue = letters.reduce((sum, letter) => (sum * 47 + letter.charCodeAt(0)) % 360, 0);
  return (
    <span className="avatar" style={{ '--hue': hue } as CSSProperties} aria-hidden>
      {letters[0]?.toUpperCase()}
    </span>
  );
}

export function Chip({ name, color }: { name: string; color: string }): ReactNode {
  return (
    <span className="chip" style={{ '--color': color } as CSSProperties}>
      {name}
    </span>
  );
}

export function Day({ date }: { date: Date }): ReactNode {
  const year = date.getFullYear() === new Date().getFullYear() ? undefined : 'numeric';
  return (
    <time dateTime={date.toISOString()} title={date.toLocaleString()}>
      {date.toLocaleDateString(undefined, { year, month: 'short', day: 'numeric' })}
    </time>
  );
}

/** A user who shares no team with the reader loads as null. */
export const nameOf = (user: { name: string } | null): string => user?.name ?? 'A former member';
