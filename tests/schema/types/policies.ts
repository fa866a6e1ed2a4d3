import {
  Allow,
  BelongsTo,
  caller,
  Column,
  Protect,
  Table,
  type One,
  type Policy,
  type Principal,
} from 'cistern-db';
import { Team } from '../../fixtures/teams/schema.ts';

export const admin: Policy<Team> = { members: { some: { user: caller, role: 'admin' } } };

@Table('tasks')
@Allow('read')
@Allow(['update', 'delete'], { or: [{ author: caller }, { team: admin }], points: { lt: 5 } })
// @ts-expect-error: no such right
@Allow('write', { author: caller })
// @ts-expect-error: no such column
@Allow('read', { writer: caller })
// @ts-expect-error: no such column in a related table
@Allow('read', { team: { members: { some: { usr: caller } } } })
// @ts-expect-error: the column holds no principal
@Allow('read', { points: caller })
export class Task {
  @Column.uint32({ primaryKey: true }) team_id!: number;
  @Column.principal() author!: Principal;
  @Protect('update', { team: admin }) @Column.uint8() points!: number;
  // @ts-expect-error: no such column
  @Protect('read', { writer: caller }) @Column.text({ nullable: true }) note!: string | null;
  // @ts-expect-error: a column is not deleted
  @Protect('delete') @Column.text() title!: string;
  @BelongsTo(() => Team, 'team_id') team!: One<Team>;
}
