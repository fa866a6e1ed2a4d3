import { Column, defineSchema, Table, type Generated } from 'cistern-db';

class Person {
  @Column.uint32({ primaryKey: true, autoIncrement: true }) id!: Generated<number>;
  @Column.text() name!: string;
  @Column.text() email!: string;
}

@Table('plain')
class Plain extends Person {}

@Table('proved', { certified: true })
class Proved extends Person {}

export const schema = defineSchema({ plain: Plain, proved: Proved });
