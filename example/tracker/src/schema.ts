// The tables, and who may do what in them. Browsers call the canister directly, so these rules are all that guards the data.
// `changes: true` lets the page learn by one cheap query whether there is anything new to read.
import {
  Allow,
  BelongsTo,
  caller,
  Column,
  defineSchema,
  HasMany,
  ManyToMany,
  Protect,
  Table,
} from 'cistern-db';
import { email, lengthBetween, maxLength, rgbColor, Sanitize, trim, uuid, Validate } from 'cistern-db';
import type { Generated, Many, One, Policy, Principal } from 'cistern-db';

export const ROLES = ['admin', 'member'] as const;
export const STATUSES = ['open', 'started', 'done'] as const;
export type Role = (typeof ROLES)[number];
export type Status = (typeof STATUSES)[number];

// Filters of a team: the caller is in it, is an admin of it, or has just made it.
const member = { members: { some: { user_id: caller } } } satisfies Policy<Team>;
const admin = { members: { some: { user_id: caller, role: 'admin' } } } satisfies Policy<Team>;
const justFounded = { founder: caller, members: { none: {} } } satisfies Policy<Team>;

/** No caller may give the column a value. Its default does, or a function. */
const automatic = Protect(['insert', 'update']);
/** No caller may change the column. On a `team_id`, this keeps a row from being moved to another team. */
const permanent = Protect('update');

@Table('users', { changes: true })
@Allow('read', { memberships: { some: { team: member } } })
export class User {
  @Column.principal({ primaryKey: true, owner: ['read', 'insert', 'update'] }) id!: Generated<Principal>;
  @Sanitize(trim) @Validate(lengthBetween(1, 40)) @Column.text() name!: string;

  // Not unique, since a clash would tell a stranger that an address is here.
  @Protect('read', { or: [{ id: caller }, { memberships: { some: { team: admin } } }] })
  @Validate(maxLength(254), email())
  @Column.text({ nullable: true })
  email!: string | null;

  @HasMany(() => Member, 'user_id') memberships!: Many<Member>;
}

@Table('teams', { changes: true, access: { rowsPerOwner: 20 } })
@Allow('read', member)
@Allow('update', admin)
@Allow(['read', 'delete'], justFounded)
export class Team {
  @automatic @Column.uint32({ primaryKey: true, autoIncrement: true }) id!: Generated<number>;
  @Sanitize(trim) @Validate(lengthBetween(1, 40)) @Column.text() name!: string;
  @Column.principal({ owner: ['insert'] }) founder!: Generated<Principal>;
  /** The number of the newest issue. It never goes down, so a deleted issue's number is not used again. */
  @automatic @Column.uint32({ default: 0 }) last_number!: Generated<number>;

  @HasMany(() => Member, 'team_id') members!: Many<Member>;
  @HasMany(() => Issue, 'team_id') issues!: Many<Issue>;
}

// Nobody can add someone else, and so get to read their email: people come in by `joinTeam`.
// An admin changes only other people's rows, so a team always keeps an admin. People go by `leaveTeam`.
@Table('members', { changes: true, primaryKey: ['team_id', 'user_id'] })
@Allow('read', { team: member })
@Allow('insert', { team: justFounded, user_id: caller, role: 'admin' })
@Allow(['update', 'delete'], { team: admin, user_id: { ne: caller } })
export class Member {
  @permanent @Column.uint32({ references: () => Team, onDelete: 'cascade' }) team_id!: number;
  @permanent @Column.principal({ references: () => User }) user_id!: Principal;
  @Column.oneOf(ROLES) role!: Role;

  @BelongsTo(() => Team, 'team_id') team!: One<Team>;
  @BelongsTo(() => User, 'user_id') user!: One<User>;
}

// Only its inviter sees a code, and it goes with the inviter's membership. So a removed admin knows no code that works.
@Table('invitations', {
  changes: true,
  access: { rowsPerOwner: 50 },
  foreignKeys: [{ columns: ['team_id', 'inviter_id'], references: () => Member, onDelete: 'cascade' }],
})
@Allow(['read', 'insert'], { inviter_id: caller, inviter: { role: 'admin' } })
@Allow('delete', { inviter: { team: admin } })
export class Invitation {
  @automatic @Column.uuid({ primaryKey: true, default: uuid }) code!: Generated<string>;
  @Column.uint32() team_id!: number;
  @Column.principal({ owner: [] }) inviter_id!: Generated<Principal>;
  @automatic @Column.dateTime({ createdAt: true }) created_at!: Generated<Date>;

  @BelongsTo(() => Member, ['team_id', 'inviter_id']) inviter!: One<Member>;
}

const authorOrAdmin = { or: [{ author_id: caller }, { team: admin }] };

// No policy allows an insert: `createIssue` gives each issue its number.
@Table('issues', {
  changes: true,
  primaryKey: ['team_id', 'number'],
  indexes: [{ columns: ['team_id', 'status', 'number'] }],
  // The assignee is a member of the same team, until they leave it.
  foreignKeys: [{ columns: ['team_id', 'assignee_id'], references: () => Member, onDelete: 'setNull' }],
})
@Allow(['read', 'update'], { team: member })
@Allow('delete', { team: admin })
export class Issue {
  @permanent @Column.uint32({ references: () => Team, onDelete: 'cascade' }) team_id!: number;
  @permanent @Column.uint32() number!: number;

  @Protect('update', authorOrAdmin)
  @Sanitize(trim)
  @Validate(lengthBetween(1, 200))
  @Column.text({ search: true })
  title!: string;

  @Protect('update', authorOrAdmin)
  @Validate(maxLength(10_000))
  @Column.text({ search: true, default: '' })
  body!: Generated<string>;

  @Column.oneOf(STATUSES, { default: 'open' }) status!: Generated<Status>;
  @permanent @Column.principal({ references: () => User }) author_id!: Principal;
  @Column.principal({ references: () => User, nullable: true }) assignee_id!: Principal | null;
  @automatic @Column.dateTime({ createdAt: true }) created_at!: Generated<Date>;

  @BelongsTo(() => Team, 'team_id') team!: One<Team>;
  /** Null once the author shares no team with the reader. */
  @BelongsTo(() => User, 'author_id') author!: One<User> | null;
  @BelongsTo(() => User, 'assignee_id') assignee!: One<User> | null;
  @ManyToMany(() => Label, { through: () => IssueLabel }) labels!: Many<Label>;
  @HasMany(() => Comment, ['team_id', 'issue_number']) comments!: Many<Comment>;
}

@Table('labels', { changes: true, primaryKey: ['team_id', 'name'] })
@Allow('read', { team: member })
@Allow(['insert', 'delete'], { team: admin })
export class Label {
  @Column.uint32({ references: () => Team, onDelete: 'cascade' }) team_id!: number;
  @Sanitize(trim) @Validate(lengthBetween(1, 24)) @Column.text() name!: string;
  @Validate(maxLength(7), rgbColor()) @Column.text() color!: string;

  @BelongsTo(() => Team, 'team_id') team!: One<Team>;
}

// Both foreign keys share `team_id`, so an issue can have only its own team's labels.
@Table('issue_labels', {
  changes: true,
  primaryKey: ['team_id', 'issue_number', 'label_name'],
  foreignKeys: [
    { columns: ['team_id', 'issue_number'], references: () => Issue, onDelete: 'cascade' },
    { columns: ['team_id', 'label_name'], references: () => Label, onDelete: 'cascade' },
  ],
})
@Allow(['read', 'insert', 'delete'], { issue: { team: member } })
export class IssueLabel {
  @Column.uint32() team_id!: number;
  @Column.uint32() issue_number!: number;
  @Column.text() label_name!: string;

  @BelongsTo(() => Issue, ['team_id', 'issue_number']) issue!: One<Issue>;
}

@Table('comments', {
  changes: true,
  foreignKeys: [{ columns: ['team_id', 'issue_number'], references: () => Issue, onDelete: 'cascade' }],
})
@Allow(['read', 'insert'], { issue: { team: member } })
@Allow('delete', { or: [{ author_id: caller, issue: { team: member } }, { issue: { team: admin } }] })
export class Comment {
  @automatic @Column.uint64({ primaryKey: true, autoIncrement: true }) id!: Generated<bigint>;
  @Column.uint32() team_id!: number;
  @Column.uint32() issue_number!: number;
  @Column.principal({ owner: [], references: () => User }) author_id!: Generated<Principal>;
  @Sanitize(trim) @Validate(lengthBetween(1, 10_000)) @Column.text() body!: string;
  @automatic @Column.dateTime({ createdAt: true }) created_at!: Generated<Date>;

  @BelongsTo(() => Issue, ['team_id', 'issue_number']) issue!: One<Issue>;
  @BelongsTo(() => User, 'author_id') author!: One<User> | null;
}

export const schema = defineSchema({ User, Team, Member, Invitation, Issue, Label, IssueLabel, Comment });
