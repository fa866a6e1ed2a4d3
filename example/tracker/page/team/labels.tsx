import { useWatch } from 'cistern-db/react';
import type { ReactNode } from 'react';
import { Chip } from '../parts/badges.tsx';
import { Form } from '../parts/form.tsx';
import { Empty, Loading } from '../parts/layout.tsx';
import { useSession } from '../session.ts';
import type { MyTeam } from './team.ts';

export function Labels({ team }: { team: MyTeam }): ReactNode {
  const { db } = useSession();
  const team_id = team.id;
  const { rows, error } = useWatch(db.labels, { where: { team_id } });
  if (!rows) return <Loading error={error} />;

  return (
    <>
      {team.isAdmin && (
        <Form
          className="row"
          onSubmit={({ text }) => db.labels.insert({ team_id, name: text('name'), color: text('color') })}
        >
          <input name="color" type="color" aria-label="Colour" defaultValue="#3e8ef7" />
          <input
            name="name"
            className="grow"
            aria-label="Label name"
            placeholder="A new label"
            required
            maxLength={24}
          />
          <button>Add label</button>
        </Form>
      )}
      {rows.length === 0 && (
        <Empty title="No labels yet">An admin can add some, to sort issues by kind.</Empty>
      )}
      <ul className="list" aria-label="Labels">
        {rows.map(({ name, color }) => (
          <li key={name} className="row">
            <span className="grow">
              <Chip name={name} color={color} />
            </span>
            {team.isAdmin && (
              <Form
                confirm={`Delete “${name}”, and take it off every issue?`}
                onSubmit={() => db.labels.delete({ where: { team_id, name } })}
              >
                <button className="quiet danger" aria-label={`Delete ${name}`}>
                  Delete
                </button>
              </Form>
            )}
          </li>
        ))}
      </ul>
    </>
  );
}
