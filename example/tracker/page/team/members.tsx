import { useWatch } from 'cistern-db/react';
import type { ReactNode } from 'react';
import { ROLES, type Role } from '../../src/schema.ts';
import { Avatar } from '../parts/badges.tsx';
import { Form, useAction } from '../parts/form.tsx';
import { Loading } from '../parts/layout.tsx';
import { Problem } from '../parts/problem.tsx';
import { go } from '../route.ts';
import { isSame, useSession } from '../session.ts';
import { Invitations } from './invitations.tsx';
import type { MyTeam } from './team.ts';

export function Members({ team }: { team: MyTeam }): ReactNode {
  const { db, api, me } = useSession();
  const change = useAction();
  // Everyone asks for the emails. They are null for those who may not see them.
  const { rows, error } = useWatch(db.members, {
    where: { team_id: team.id },
    with: { user: true },
    orderBy: [{ role: 'asc' }, { user: { name: 'asc' } }],
  });
  if (!rows) return <Loading error={error} />;

  return (
    <>
      <Problem error={change.error} />
      <ul className="list" aria-label="Members" aria-busy={change.isBusy}>
        {rows.map(({ team_id, user_id, role, user }) => {
          const target = { where: { team_id, user_id }, expect: 1 };
          return (
            <li key={user_id.toText()} className="row">
              <Avatar name={user.name} />
              <strong>{user.name}</strong>
              <span className="grow clipped muted">{user.email}</span>
              {team.isAdmin && !isSame(user_id, me) ? (
                <>
                  <select
                    aria-label={`Role of ${user.name}`}
                    value={role}
                    onChange={({ target: { value } }) =>
                      change.run(() => db.members.update({ ...target, set: { role: value as Role } }))
                    }
                  >
                    {ROLES.map((name) => (
                      <option key={name}>{name}</option>
                    ))}
                  </select>
                  <Form
                    confirm={`Remove ${user.name} from ${team.name}?`}
                    onSubmit={() => db.members.delete({ where: target.where })}
                  >
                    <button className="quiet danger" aria-label={`Remove ${user.name}`}>
                      Remove
                    </button>
                  </Form>
                </>
              ) : (
                <span className="muted">{role}</span>
              )}
            </li>
          );
        })}
      </ul>
      {team.isAdmin && <Invitations team={team} />}
      <Form
        confirm={
          rows.length > 1
            ? `Leave ${team.name}?`
            : `You are its last member. Delete ${team.name} and all its issues?`
        }
        onSubmit={() => api.leaveTeam({ team_id: team.id }).then(() => go('#/'))}
      >
        <button className="danger">Leave the team</button>
      </Form>
    </>
  );
}
