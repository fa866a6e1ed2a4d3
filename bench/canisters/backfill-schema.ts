import { Column, defineSchema, Table, type Generated } from 'cistern-db';

/** `visits` counts how often a backfill has handled the row. */
abstract class Visited {
  @Column.uint32({ primaryKey: true, autoIncrement: true }) id!: Generated<number>;
  @Column.text() title!: string;
  @Column.uint32({ default: 0 }) visits!: Generated<number>;
}

@Table('posts')
class Post extends Visited {}

@Table('notes')
class Note extends Visited {}

export const schema = defineSchema({ Post, Note });
