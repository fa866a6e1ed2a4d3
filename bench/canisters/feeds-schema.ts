import { Column, defineSchema, Table, type Generated } from 'cistern-db';

class Todo {
  @Column.uint32({ primaryKey: true, autoIncrement: true }) id!: Generated<number>;
  @Column.text() title!: string;
  @Column.boolean() done!: boolean;
}

@Table('plain_todos', { access: { publicRead: true } })
class PlainTodo extends Todo {}

@Table('fed_todos', { changes: true, access: { publicRead: true } })
class FedTodo extends Todo {}

export const schema = defineSchema({ PlainTodo, FedTodo });
