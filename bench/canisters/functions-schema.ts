import {
  Allow,
  BelongsTo,
  Column,
  defineFunctions,
  defineSchema,
  HasMany,
  rowSchema,
  Table,
  type Many,
  type One,
} from 'cistern-db';
import * as z from 'zod';

@Table('users', { access: { publicRead: true } })
class User {
  @Column.uint32({ primaryKey: true }) id!: number;
  @Column.text() name!: string;
}

@Table('issues')
@Allow('read', { is_public: true })
class Issue {
  @Column.uint32({ primaryKey: true }) id!: number;
  @Column.uint32({ index: true }) team!: number;
  @Column.uint32({ references: () => User }) author_id!: number;
  @Column.text() title!: string;
  @Column.boolean() is_public!: boolean;
  @Column.dateTime() opened_at!: Date;
  @BelongsTo(() => User, 'author_id') author!: One<User>;
  @HasMany(() => Label, 'issue_id') labels!: Many<Label>;
}

@Table('labels', { primaryKey: ['issue_id', 'name'], access: { publicRead: true } })
class Label {
  @Column.uint32({ references: () => Issue }) issue_id!: number;
  @Column.text() name!: string;
}

export const schema = defineSchema({ User, Issue, Label });

export const ROWS = 50;

/** The canister prepares the read in ascending order, and not the other. */
export const listOf = <Team>(team: Team, order: 'asc' | 'desc') =>
  ({ where: { team }, with: { author: true, labels: true }, orderBy: { id: order }, limit: ROWS }) as const;

const list = {
  kind: 'query',
  allow: 'signedIn',
  input: z.object({ team: z.uint32() }),
  output: z.array(
    rowSchema(schema, Issue).extend({
      author: rowSchema(schema, User),
      labels: z.array(rowSchema(schema, Label)),
    }),
  ),
} as const;

export const functions = defineFunctions(schema, {
  fixed: list,
  deferred: list,
  unprepared: list,
  throughJavaScript: list,
});
