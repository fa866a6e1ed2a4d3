import { useEffect, useRef, type ReactNode } from 'react';
import { Form, type Fields } from '../parts/form.tsx';
import { go, teamPath } from '../route.ts';
import { useSession } from '../session.ts';
import type { MyTeam } from '../team/team.ts';
import { assigneeOf, AssigneePicker, LabelPicker } from './pickers.tsx';

export function TextFields({ title, body }: { title?: string; body?: string }): ReactNode {
  return (
    <>
      <label>
        Title <input name="title" defaultValue={title} required maxLength={200} />
      </label>
      <label>
        Description <textarea name="body" defaultValue={body} rows={5} maxLength={10_000} />
      </label>
    </>
  );
}

export function NewIssue({ team, onClose }: { team: MyTeam; onClose: () => void }): ReactNode {
  const { api } = useSession();
  const dialog = useRef<HTMLDialogElement>(null);
  useEffect(() => dialog.current?.showModal(), []);

  async function create({ text, list }: Fields): Promise<void> {
    const issue = { title: text('title'), body: text('body'), assignee_id: assigneeOf(text('assignee')) };
    // With a key, the client can send the call again if its answer is lost, and no second issue is made.
    const { number } = await api.createIssue(
      { team_id: team.id, ...issue, labels: list('labels') },
      { idempotencyKey: crypto.randomUUID() },
    );
    dialog.current?.close();
    go(teamPath(team.id, 'issues', number));
  }

  return (
    <dialog ref={dialog} onClose={onClose} aria-label="New issue">
      <Form onSubmit={create}>
        <h2>New issue in {team.name}</h2>
        <TextFields />
        <AssigneePicker team={team} name="assignee" />
        <LabelPicker team={team} />
        <div className="row end">
          <button type="button" onClick={() => dialog.current?.close()}>
            Cancel
          </button>
          <button className="primary">Create issue</button>
        </div>
      </Form>
    </dialog>
  );
}
