// The work of single calls, each as the typed API and as plain SQL. The canisters and the driver share it.
import type { Api } from '../../packages/query/src/types/api.ts';
import type { schema } from './schema.ts';

export type Tables = Api<typeof schema.classes, 'sync'>;

/** The rows that a call is about, by number, and how many customers there are. */
export interface Span {
  readonly first: number;
  readonly last: number;
  readonly customers: number;
}

export interface Job {
  /** Gives the number of rows that the last call returned or changed. */
  readonly typed: (db: Tables, span: Span) => number;
  /** A job has either its statements, or the table that takes its `NEW_ROWS`. */
  readonly sql?: (span: Span) => readonly string[];
  readonly inserts?: FilledTable;
  readonly writes?: true;
  /** The planner asks for a large cache, so the bare engine gets one too. */
  readonly revisitsPages?: true;
}

const numbered =
  <Row>(row: (n: number, span: Span) => Row) =>
  (span: Span): Row[] =>
    Array.from({ length: span.last - span.first + 1 }, (_, index) => row(span.first + index, span));

export const NEW_ROWS = {
  customers: numbered((n) => ({ username: `user${n}`, email: `user${n}@example.com` })),
  orders: numbered((n, { customers }) => {
    const customer_id = ((13 * n) % customers) + 1;
    return { customer_id, amount: Math.floor((117 * customer_id) / 15) };
  }),
  people: numbered((n) => ({ id: n, name: `person${n}`, age: 18 + (n % 10), gender: n % 2 })),
  users: numbered((n) => ({ name: ` user${n} `, email: `user${n}@example.com` })),
};

export type FilledTable = keyof typeof NEW_ROWS;

const insert = (table: FilledTable): Job => ({
  typed: (db, span) => (db[table] as Tables['people']).insertMany(NEW_ROWS[table](span) as never[]),
  inserts: table,
  writes: true,
});

const scan = (table: 'customers' | 'users'): Job => ({
  typed: (db, { first, last }) =>
    (db[table] as Tables['users']).select({
      where: { id: { gte: first, lte: last }, email: { like: 'user%' } },
    }).length,
  sql: ({ first, last }) => [
    `SELECT * FROM ${table} WHERE id BETWEEN ${first} AND ${last} AND email LIKE 'user%'`,
  ],
});

export const JOBS = {
  insertCustomers: insert('customers'),
  insertOrders: insert('orders'),
  insertPeople: insert('people'),
  insertUsers: insert('users'),
  scanCustomers: scan('customers'),
  scanUsers: scan('users'),
  join: {
    revisitsPages: true,
    typed: (db, { last }) =>
      db.customers.innerJoin('orders', { on: { 'customers.id': 'orders.customer_id' } }).select({
        columns: ['customers.id', 'customers.username', 'orders.id', 'orders.amount'],
        where: { 'customers.id': { lte: last } },
        orderBy: { 'orders.created_at': 'desc' },
      }).length,
    sql: ({ last }) => [
      `SELECT c.id, c.username, o.id AS order_id, o.amount FROM customers c JOIN orders o ON c.id = o.customer_id
       WHERE c.id <= ${last} ORDER BY o.created_at DESC`,
    ],
  },
  deleteOrders: {
    revisitsPages: true,
    typed: (db, { last }) => db.orders.delete({ where: { customer_id: { lte: last } } }),
    sql: ({ last }) => [`DELETE FROM orders WHERE customer_id <= ${last}`],
    writes: true,
  },
  deleteAndCount: {
    revisitsPages: true,
    typed: (db, { first }) => {
      db.orders.delete({ where: { id: { gte: first } } });
      db.orders.count();
      return 1;
    },
    sql: ({ first }) => [`DELETE FROM orders WHERE id >= ${first}`, 'SELECT count(*) AS count FROM orders'],
    writes: true,
  },
  selectByKey: {
    typed: (db, { first }) => db.people.select({ where: { id: first } }).length,
    sql: ({ first }) => [`SELECT * FROM people WHERE id = ${first}`],
  },
  selectByName: {
    typed: (db, { first }) => db.people.select({ where: { name: `person${first}` } }).length,
    sql: ({ first }) => [`SELECT * FROM people WHERE name = 'person${first}'`],
  },
  selectByThree: {
    typed: (db, { first }) =>
      db.people.select({ where: { name: `person${first}`, age: { gte: 18 }, gender: { in: [0, 1] } } })
        .length,
    sql: ({ first }) => [
      `SELECT * FROM people WHERE name = 'person${first}' AND age >= 18 AND gender IN (0, 1)`,
    ],
  },
  updateByKey: {
    typed: (db, { first }) => db.people.update({ where: { id: first }, set: { name: `renamed${first}` } }),
    sql: ({ first }) => [`UPDATE people SET name = 'renamed${first}' WHERE id = ${first}`],
    writes: true,
  },
  updateTwo: {
    typed: (db, { first }) => db.people.update({ where: { id: first }, set: { age: 30, gender: 1 } }),
    sql: ({ first }) => [`UPDATE people SET age = 30, gender = 1 WHERE id = ${first}`],
    writes: true,
  },
} satisfies Record<string, Job>;

export type JobName = keyof typeof JOBS;

export interface Task {
  readonly job: JobName;
  readonly span: Span;
  /** Runs the job in a transaction that ends so. `fail` is a rollback within one call. */
  readonly ending?: 'commit' | 'rollback' | 'fail' | undefined;
}
