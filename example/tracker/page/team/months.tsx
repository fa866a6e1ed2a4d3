import { useWatch } from 'cistern-db/react';
import { useEffect, useState, type ReactNode } from 'react';
import { STATUSES, type Status } from '../../src/schema.ts';
import { STATUS_NAMES, StatusMark } from '../parts/badges.tsx';
import { Empty, Loading } from '../parts/layout.tsx';
import { useSession } from '../session.ts';
import type { MyTeam } from './team.ts';

interface Count {
  /** Its first day. */
  readonly month: string;
  readonly status: Status;
  readonly issues: number;
}

const MONTH = new Intl.DateTimeFormat(undefined, { month: 'long', year: 'numeric', timeZone: 'UTC' });

export function Months({ team }: { team: MyTeam }): ReactNode {
  const { db } = useSession();
  const [{ counts, error }, setResult] = useState<{ counts?: Count[]; error?: unknown }>({});
  // Only a select can be watched. So this watches the team's totals, and counts again when they move.
  const totals = useWatch(db.teams, {
    where: { id: team.id },
    compute: {
      open: { count: 'issues', where: { status: 'open' } },
      started: { count: 'issues', where: { status: 'started' } },
      done: { count: 'issues', where: { status: 'done' } },
    },
  });
  useEffect(() => {
    if (!totals.rows) return;
    let isLatest = true;
    void db.issues
      .aggregate({
        where: { team_id: team.id },
        groupBy: [{ month: 'created_at', utcOffsetMinutes: 0 - new Date().getTimezoneOffset() }, 'status'],
        compute: { issues: { count: '*' } },
        orderBy: { month: 'desc' },
      })
      .then(
        (counts) => ({ counts }),
        (error: unknown) => ({ error }),
      )
      .then((result) => {
        if (isLatest) setResult(result);
      });
    return () => {
      isLatest = false;
    };
  }, [db, team.id, totals.rows]);

  if (!counts) return <Loading error={error ?? totals.error} />;
  if (counts.length === 0)
    return <Empty title="Nothing to count yet">Each month with a new issue will get a line.</Empty>;
  return <MonthTable counts={counts} />;
}

function MonthTable({ counts }: { counts: Count[] }): ReactNode {
  const lines = [...new Set(counts.map(({ month }) => month))].map((month) => {
    const own = counts.filter((count) => count.month === month);
    const parts = STATUSES.map((status) => ({
      status,
      issues: own.find((count) => count.status === status)?.issues ?? 0,
    }));
    return { month, parts, total: own.reduce((sum, { issues }) => sum + issues, 0) };
  });
  const most = Math.max(...lines.map(({ total }) => total));
  return (
    <table className="months">
      <caption>The issues opened in each month, and where they stand now.</caption>
      <thead>
        <tr>
          <th>Month</th>
          <td className="bar-cell" />
          {STATUSES.map((status) => (
            <th key={status}>
              <StatusMark status={status} /> <span aria-hidden>{STATUS_NAMES[status]}</span>
            </th>
          ))}
        </tr>
      </thead>
      <tbody>
        {lines.map(({ month, parts, total }) => (
          <tr key={month}>
            <th scope="row">{MONTH.format(new Date(month))}</th>
            <td className="bar-cell">
              <div className="bar" style={{ width: `${(100 * total) / most}%` }}>
                {parts.map(
                  ({ status, issues }) =>
                    issues > 0 && (
                      <span key={status} style={{ flex: issues, background: `var(--${status})` }} />
                    ),
                )}
              </div>
            </td>
            {parts.map(({ status, issues }) => (
              <td key={status}>{issues}</td>
            ))}
          </tr>
        ))}
      </tbody>
    </table>
  );
}
