import type { Row, RowChanges } from 'cistern-db';
import { useState, type ReactNode } from 'react';
import { STATUSES, type Issue, type Status } from '../../src/schema.ts';
import { STATUS_NAMES } from '../parts/badges.tsx';
import { useAction } from '../parts/form.tsx';
import { Problem } from '../parts/problem.tsx';
import { useSession } from '../session.ts';
import type { MyTeam } from '../team/team.ts';
import { assigneeOf, AssigneePicker, LabelPicker } from './pickers.tsx';

type LabelledIssue = Row<Issue> & { readonly labels: readonly { name: string }[] };

interface DetailsProps {
  readonly team: MyTeam;
  readonly issue: LabelledIssue;
  readonly update: (set: RowChanges<Issue>) => Promise<unknown>;
}

/** An issue's status, assignee and labels, which any member may change. */
export function Details({ team, issue, update }: DetailsProps): ReactNode {
  const { db } = useSession();
  const { run, isBusy, error } = useAction();
  // A choice shows at once, and stays until its write fails or the watch brings a newer row.
  const [guess, setGuess] = useState<{ basis: LabelledIssue; row: LabelledIssue }>();
  const shown = guess && !error && (isBusy || guess.basis === issue) ? guess.row : issue;

  function change(expected: Partial<LabelledIssue>, write: () => Promise<unknown>): void {
    setGuess({ basis: issue, row: { ...shown, ...expected } });
    run(write);
  }

  function set(columns: Partial<Pick<Row<Issue>, 'status' | 'assignee_id'>>): void {
    change(columns, () => update(columns));
  }

  function setLabel(name: string, isOn: boolean): void {
    const link = { team_id: team.id, issue_number: issue.number, label_name: name };
    const others = shown.labels.filter((label) => label.name !== name);
    if (isOn)
      change({ labels: [...others, { name }] }, () =>
        db.issueLabels.insertMany([link], { skipExisting: true }),
      );
    else change({ labels: others }, () => db.issueLabels.delete({ where: link }));
  }

  return (
    <div className="stack" aria-busy={isBusy}>
      <label>
        Status
        <select value={shown.status} onChange={({ target }) => set({ status: target.value as Status })}>
          {STATUSES.map((status) => (
            <option key={status} value={status}>
              {STATUS_NAMES[status]}
            </option>
          ))}
        </select>
      </label>
      <AssigneePicker
        team={team}
        value={shown.assignee_id?.toText() ?? ''}
        onChange={({ target }) => set({ assignee_id: assigneeOf(target.value) })}
      />
      <LabelPicker
        team={team}
        checkbox={(name) => ({
          checked: shown.labels.some((label) => label.name === name),
          onChange: ({ target }) => setLabel(name, target.checked),
        })}
      />
      <Problem error={error} />
    </div>
  );
}
