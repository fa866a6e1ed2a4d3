import {
  BelongsTo,
  Column,
  defineSchema,
  email,
  HasMany,
  maxLength,
  now,
  Sanitize,
  Table,
  trim,
  Validate,
  type Generated,
  type Many,
  type One,
  type Principal,
} from 'cistern-db';

@Table('users')
export class User {
  @Column.uint32({ primaryKey: true, autoIncrement: true }) id!: Generated<number>;
  @Sanitize(trim) @Validate(maxLength(100)) @Column.text() name!: string;
  @Validate(email()) @Column.text() email!: string;
  @Column.dateTime({ default: now }) created_at!: Generated<Date>;
  @HasMany(() => Post, 'author_id') posts!: Many<Post>;
}

@Table('posts')
export class Post {
  @Column.uint32({ primaryKey: true, autoIncrement: true }) id!: Generated<number>;
  @Validate(maxLength(200)) @Column.text() title!: string;
  @Column.text() content!: string;
  @Column.boolean({ default: false }) published!: Generated<boolean>;
  @Column.uint32({ references: () => User, index: true }) author_id!: number;
  @BelongsTo(() => User, 'author_id') author!: One<User>;
}

/** The `app` canister's table. A full-text index makes each write dearer, so only this one has it. */
@Table('profiles')
export class Profile {
  @Column.uint32({ primaryKey: true, autoIncrement: true }) id!: Generated<number>;
  @Column.principal({ index: true }) owner!: Principal;
  @Sanitize(trim) @Validate(maxLength(100)) @Column.text({ search: true }) name!: string;
  @Validate(maxLength(1000)) @Column.text({ search: true }) bio!: string;
  @Column.uint64({ default: 0n }) balance!: Generated<bigint>;
}

export const schema = defineSchema({ User, Post, Profile });
