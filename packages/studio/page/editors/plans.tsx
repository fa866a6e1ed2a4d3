import type { ReactNode } from 'react';
import type { Plan } from '../../src/calls/sql.ts';
import { Card } from '../parts/layout.tsx';

export function Plans({ plans }: { plans: Plan[] }): ReactNode {
  return (
    <div className="cards">
      {plans.length === 0 && <p className="muted">It reads no table.</p>}
      {plans.map(({ title, sql, steps, fullScan }, index) => (
        <Card
          key={index}
          title={title === undefined ? 'Plan' : `Plan of ${title}`}
          action={
            <span className={fullScan ? 'badge warning' : 'badge good'}>
              {fullScan ? 'Scans a whole table or index' : 'No full scan'}
            </span>
          }
        >
          <pre className="padded">{steps.join('\n') || 'It reads no table.'}</pre>
          <pre className="padded muted">{sql}</pre>
        </Card>
      ))}
    </div>
  );
}
