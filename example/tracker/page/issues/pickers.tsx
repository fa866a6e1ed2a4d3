import { Principal } from 'cistern-db';
import { useWatch } from 'cistern-db/react';
import type { ComponentProps, ReactNode } from 'react';
import { Chip } from '../parts/badges.tsx';
import { useSession } from '../session.ts';
import type { MyTeam } from '../team/team.ts';

/** The principal that a value of `AssigneePicker` stands for. */
export const assigneeOf = (value: string): Principal | null => (value ? Principal.fromText(value) : null);

export function AssigneePicker({ team, ...select }: { team: MyTeam } & ComponentProps<'select'>): ReactNode {
  const { db } = useSession();
  const { rows = [] } = useWatch(db.members, {
    where: { team_id: team.id },
    with: { user: { columns: ['name'] } },
    orderBy: { user: { name: 'asc' } },
  });
  return (
    <label>
      Assignee
      <select {...select}>
        <option value="">Nobody</option>
        {rows.map(({ user_id, user }) => (
          <option key={user_id.toText()} value={user_id.toText()}>
            {user.name}
          </option>
        ))}
      </select>
    </label>
  );
}

interface LabelPickerProps {
  readonly team: MyTeam;
  /** More properties for a label's checkbox. */
  readonly checkbox?: (name: string) => ComponentProps<'input'>;
}

export function LabelPicker({ team, checkbox }: LabelPickerProps): ReactNode {
  const { db } = useSession();
  const { rows = [] } = useWatch(db.labels, { where: { team_id: team.id } });
  if (rows.length === 0) return null;
  return (
    <fieldset className="label-picker">
      <legend>Labels</legend>
      {rows.map(({ name, color }) => (
        <label key={name}>
          <input type="checkbox" name="labels" value={name} {...checkbox?.(name)} />
          <Chip name={name} color={color} />
        </label>
      ))}
    </fieldset>
  );
}
