// What comes before a team: a profile, and founding or joining one.
import type { Row } from 'cistern-db';
import type { ReactNode } from 'react';
import type { User } from '../src/schema.ts';
import { Form } from './parts/form.tsx';
import { Card } from './parts/layout.tsx';
import { go } from './route.ts';
import { useSession } from './session.ts';

export function Profile({ user }: { user?: Row<User> }): ReactNode {
  const { db, me } = useSession();
  return (
    <Card title={user ? 'Your profile' : 'Welcome'}>
      <Form
        onSubmit={async ({ text }) => {
          await db.users.upsert({ id: me, name: text('name'), email: text('email') || null });
          if (user) go('#/');
        }}
      >
        <label>
          Name <input name="name" defaultValue={user?.name} required maxLength={40} autoFocus />
        </label>
        <label>
          Email <input name="email" type="email" defaultValue={user?.email ?? ''} placeholder="Optional" />
        </label>
        <p className="muted">Only the admins of your teams see your email.</p>
        <button className="primary">Save</button>
      </Form>
    </Card>
  );
}

interface Entrance {
  readonly onEnter: (teamId: number) => void;
}

export function NewTeam({ onEnter }: Entrance): ReactNode {
  const { db, me } = useSession();
  return (
    <Card title="Start a team">
      <Form
        onSubmit={async ({ text }) => {
          const team = await db.teams.insert({
            name: text('name'),
            members: [{ user_id: me, role: 'admin' }],
          });
          onEnter(team.id);
        }}
      >
        <label>
          Team name <input name="name" required maxLength={40} autoFocus />
        </label>
        <p className="muted">To join a team that exists, ask one of its admins for an invitation link.</p>
        <button className="primary">Create team</button>
      </Form>
    </Card>
  );
}

export function JoinTeam({ code, onEnter }: Entrance & { code: string }): ReactNode {
  const { api } = useSession();
  return (
    <Card title="You are invited to a team">
      <Form onSubmit={async () => onEnter((await api.joinTeam({ code })).team_id)}>
        <p className="muted">Its members will see your name, and its admins your email.</p>
        <button className="primary" autoFocus>
          Join the team
        </button>
      </Form>
    </Card>
  );
}
