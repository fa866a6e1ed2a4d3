import { useWatch } from 'cistern-db/react';
import { useEffect, useState, type ReactNode } from 'react';
import { Avatar } from './parts/badges.tsx';
import { Empty, Loading } from './parts/layout.tsx';
import { Problem } from './parts/problem.tsx';
import { go, teamPath, useRoute } from './route.ts';
import { useSession } from './session.ts';
import { JoinTeam, NewTeam, Profile } from './start.tsx';
import { TeamPage } from './team/team-page.tsx';

/** All that a signed-in user sees: their teams on one side, and the place that the address names. */
export function Workspace(): ReactNode {
  const { db, me, signOut } = useSession();
  const [place, name, ...rest] = useRoute();
  const { rows, error } = useWatch(db.users, {
    where: { id: me },
    with: { memberships: { with: { team: { columns: ['name'] } }, orderBy: { team_id: 'asc' } } },
  });
  const user = rows?.[0];

  // A team that was just founded or joined opens once the watch has brought it.
  const [awaited, setAwaited] = useState<number>();
  useEffect(() => {
    if (awaited === undefined || !user?.memberships.some(({ team_id }) => team_id === awaited)) return;
    go(teamPath(awaited));
    setAwaited(undefined);
  }, [awaited, user]);

  if (!user) return <main>{rows ? <Profile /> : <Loading error={error} />}</main>;

  const { memberships } = user;
  const current = place
    ? memberships.find(({ team_id }) => place === 'teams' && `${team_id}` === name)
    : memberships[0];

  function content(): ReactNode {
    if (current) {
      const team = { id: current.team_id, name: current.team.name, isAdmin: current.role === 'admin' };
      return <TeamPage key={team.id} team={team} path={rest} />;
    }
    if (awaited !== undefined) return <Loading error={error} />;
    if (place === 'join') return <JoinTeam code={name ?? ''} onEnter={setAwaited} />;
    if (place === 'profile') return <Profile user={user} />;
    if (place === 'teams')
      return <Empty title="You are not in this team">Ask one of its admins for an invitation.</Empty>;
    return <NewTeam onEnter={setAwaited} />;
  }

  return (
    <div className="workspace">
      <aside>
        <a className="brand" href="#/">
          Tracker
        </a>
        <nav aria-label="Teams">
          {memberships.map((membership) => (
            <a
              key={membership.team_id}
              href={teamPath(membership.team_id)}
              aria-current={membership === current ? 'page' : undefined}
            >
              {membership.team.name}
            </a>
          ))}
          <a href="#/new" className="muted">
            + New team
          </a>
        </nav>
        <footer>
          <a href="#/profile" aria-label="Your profile">
            <Avatar name={user.name} /> <span className="clipped">{user.name}</span>
          </a>
          <button className="quiet" onClick={signOut}>
            Sign out
          </button>
        </footer>
      </aside>
      <main>
        <Problem error={error} />
        {content()}
      </main>
    </div>
  );
}
