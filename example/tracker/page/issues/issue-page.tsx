import type { RowChanges } from 'cistern-db';
import { useWatch } from 'cistern-db/react';
import { useState, type ReactNode } from 'react';
import type { Issue } from '../../src/schema.ts';
import { Day, nameOf } from '../parts/badges.tsx';
import { Form } from '../parts/form.tsx';
import { Empty, Loading } from '../parts/layout.tsx';
import { go, teamPath } from '../route.ts';
import { isSame, useSession } from '../session.ts';
import type { MyTeam } from '../team/team.ts';
import { useKey } from '../use-key.ts';
import { Comments } from './comments.tsx';
import { Details } from './details.tsx';
import { TextFields } from './new-issue.tsx';

export function IssuePage({ team, number }: { team: MyTeam; number: number }): ReactNode {
  const { db, me } = useSession();
  const where = { team_id: team.id, number };
  const { rows, error } = useWatch(db.issues, {
    where,
    with: { author: { columns: ['name'] }, labels: true },
  });
  const [isEditing, setEditing] = useState(false);
  useKey('Escape', () => (isEditing ? setEditing(false) : go(teamPath(team.id))));

  const issue = rows?.[0];
  if (!rows) return <Loading error={error} />;
  if (!issue) return <Empty title={`There is no issue #${number}`}>An admin may have deleted it.</Empty>;

  // An update of a row that the caller may not reach changes nothing. `expect` makes that an error.
  const update = (set: RowChanges<Issue>): Promise<unknown> => db.issues.update({ where, set, expect: 1 });

  return (
    <div className="issue">
      <article className="stack">
        {isEditing ? (
          <Form
            onSubmit={({ text }) =>
              update({ title: text('title'), body: text('body') }).then(() => setEditing(false))
            }
          >
            <TextFields title={issue.title} body={issue.body} />
            <div className="row end">
              <button type="button" onClick={() => setEditing(false)}>
                Cancel
              </button>
              <button className="primary">Save</button>
            </div>
          </Form>
        ) : (
          <>
            <h2 className="title">
              {issue.title} <span className="muted">#{number}</span>
            </h2>
            <p className="muted">
              {nameOf(issue.author)} opened this on <Day date={issue.created_at} />
            </p>
            {issue.body && <p className="prose">{issue.body}</p>}
          </>
        )}
        <Comments team={team} number={number} />
      </article>
      <section className="stack" aria-label="Details">
        <Details team={team} issue={issue} update={update} />
        <div className="row">
          {(team.isAdmin || isSame(issue.author_id, me)) && (
            <button onClick={() => setEditing(true)}>Edit</button>
          )}
          {team.isAdmin && (
            <Form
              confirm={`Delete #${number} and its comments?`}
              onSubmit={() => db.issues.delete({ where }).then(() => go(teamPath(team.id)))}
            >
              <button className="danger">Delete</button>
            </Form>
          )}
        </div>
      </section>
    </div>
  );
}
