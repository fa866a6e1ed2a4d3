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
} from 'cistern-db';

@Table('users')
export class User {
  @Column.uint32({ primaryKey: true, autoIncrement: true }) id!: Generated<number>;
  @Sanitize(trim) @Validate(maxLength(100)) @Column.text({ search: true }) name!: string;
  @Validate(email()) @Column.text() email!: string;
  @Column.dateTime({ default: now }) created_at!: Generated<Date>;
  @Column.text({ nullable: true }) bio!: string | null;
  @Column.uint64({ default: 0n }) balance!: Generated<bigint>;
  @HasMany(() => Post, 'author_id') posts!: Many<Post>;
}

@Table('posts')
export class Post {
  @Column.uint32({ primaryKey: true, autoIncrement: true }) id!: Generated<number>;
  @Validate(maxLength(200)) @Column.text({ search: true }) title!: string;
  @Column.text({ search: true }) content!: string;
  @Column.boolean({ default: false }) published!: Generated<boolean>;
  @Column.uint32({ references: () => User, index: true }) author_id!: number;
  @BelongsTo(() => User, 'author_id') author!: One<User>;
}

export const schema = defineSchema({ User, Post });
