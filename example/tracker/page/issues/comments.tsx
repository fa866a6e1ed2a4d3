import { useWatch } from 'cistern-db/react';
import type { ReactNode } from 'react';
import { Avatar, Day, nameOf } from '../parts/badges.tsx';
import { Form } from '../parts/form.tsx';
import { Problem } from '../parts/problem.tsx';
import { isSame, useSession } from '../session.ts';
import type { MyTeam } from '../team/team.ts';

export function Comments({ team, number }: { team: MyTeam; number: number }): ReactNode {
  const { db, me } = useSession();
  const issue = { team_id: team.id, issue_number: number };
  const { rows = [], error } = useWatch(db.comments, {
    where: issue,
    with: { author: { columns: ['name'] } },
    orderBy: { id: 'asc' },
  });
  return (
    <>
      <ul className="list comments" aria-label="Comments">
        {rows.map(({ id, author_id, author, body, created_at }) => (
          <li key={id}>
            <div className="row">
              <Avatar name={author?.name ?? '?'} />
              <strong>{nameOf(author)}</strong>
              <span className="grow">
                <Day date={created_at} />
              </span>
              {(team.isAdmin || isSame(author_id, me)) && (
                <Form confirm="Delete this comment?" onSubmit={() => db.comments.delete({ where: { id } })}>
                  <button className="quiet danger" aria-label="Delete comment">
                    Delete
                  </button>
                </Form>
              )}
            </div>
            <p className="prose">{body}</p>
          </li>
        ))}
      </ul>
      <Problem error={error} />
      <Form onSubmit={({ text }) => db.comments.insert({ ...issue, body: text('body') })}>
        <textarea
          name="body"
          aria-label="Your comment"
          placeholder="Add a comment"
          rows={3}
          required
          maxLength={10_000}
        />
        <div className="row end">
          <button>Comment</button>
        </div>
      </Form>
    </>
  );
}
