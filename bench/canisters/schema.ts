// The tables of ic-rusqlite's published benchmarks, and the example's. Its `users` are `customers` here.
import { Column, defineSchema, now, Table, type Generated } from 'cistern-db';
import { Post, User } from '../../example/schema.ts';

@Table('customers')
export class Customer {
  @Column.uint32({ primaryKey: true, autoIncrement: true }) id!: Generated<number>;
  @Column.text() username!: string;
  @Column.text() email!: string;
  @Column.dateTime({ default: now }) created_at!: Generated<Date>;
}

@Table('orders')
export class Order {
  @Column.uint32({ primaryKey: true, autoIncrement: true }) id!: Generated<number>;
  @Column.uint32({ references: () => Customer }) customer_id!: number;
  @Column.float() amount!: number;
  @Column.dateTime({ default: now }) created_at!: Generated<Date>;
}

@Table('people')
export class Person {
  @Column.uint32({ primaryKey: true }) id!: number;
  @Column.text({ index: true }) name!: string;
  @Column.uint8() age!: number;
  @Column.uint8() gender!: number;
}

export const schema = defineSchema({ Customer, Order, people: Person, User, Post });
