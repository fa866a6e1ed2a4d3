import { useWatch } from 'cistern-db/react';
import type { ReactNode } from 'react';
import { INVITATION_DAYS } from '../../src/functions.ts';
import { Day } from '../parts/badges.tsx';
import { Form } from '../parts/form.tsx';
import { useSession } from '../session.ts';
import type { MyTeam } from './team.ts';

export function Invitations({ team }: { team: MyTeam }): ReactNode {
  const { db } = useSession();
  const { rows = [] } = useWatch(db.invitations, {
    where: { team_id: team.id },
    orderBy: { created_at: 'asc' },
  });
  return (
    <section className="stack">
      <h2>Your invitations</h2>
      <p className="muted">A link lets one person join, within {INVITATION_DAYS} days.</p>
      <ul className="list">
        {rows.map(({ code, created_at }) => (
          <li key={code} className="row">
            <input
              className="grow"
              aria-label="Invitation link"
              readOnly
              value={new URL(`#/join/${code}`, location.href).href}
              onFocus={({ target }) => target.select()}
            />
            <Day date={created_at} />
            <Form onSubmit={() => db.invitations.delete({ where: { code } })}>
              <button className="quiet danger">Withdraw</button>
            </Form>
          </li>
        ))}
      </ul>
      <Form onSubmit={() => db.invitations.insert({ team_id: team.id })}>
        <button>Make an invitation link</button>
      </Form>
    </section>
  );
}
