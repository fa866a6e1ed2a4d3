import {
  Allow,
  BelongsTo,
  caller,
  Column,
  defineSchema,
  HasMany,
  Protect,
  Table,
  type Many,
  type One,
  type Principal,
} from 'cistern-db';

const member = { members: { some: { user: caller } } };
const admin = { members: { some: { user: caller, role: 'admin' } } };

@Table('teams')
class Team {
  @Column.uint32({ primaryKey: true }) id!: number;
  @HasMany(() => Member, 'team_id') members!: Many<Member>;
}

@Table('members', { primaryKey: ['team_id', 'user'] })
class Member {
  @Column.uint32({ references: () => Team }) team_id!: number;
  @Column.principal() user!: Principal;
  @Column.oneOf(['admin', 'member']) role!: 'admin' | 'member';
}

@Table('issues')
@Allow('read', { team: member })
class Issue {
  @Column.uint32({ primaryKey: true }) id!: number;
  @Column.uint32({ references: () => Team }) team_id!: number;
  @Column.text() title!: string;
  @Column.oneOf(['open', 'done'], { index: true }) status!: 'open' | 'done';
  @Protect('read', { team: admin }) @Column.text({ nullable: true }) reporter_email!: string | null;
  @BelongsTo(() => Team, 'team_id') team!: One<Team>;
}

export const schema = defineSchema({ Team, Member, Issue });

export const PAGES = {
  "a team's issues": { where: { team_id: 1 }, limit: 50 },
  "three teams' issues": { where: { team_id: { in: [1, 2, 3] } }, limit: 50 },
  'all issues': { limit: 50 },
  'open issues': { where: { status: 'open' }, limit: 50 },
} as const;
