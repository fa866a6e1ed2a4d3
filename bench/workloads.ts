import type { JobName, Task } from './canisters/jobs.ts';

export const ROUTES = ['endpoints', 'client', 'embedded', 'engine', 'sqlJs'] as const;
export type RouteName = (typeof ROUTES)[number];

/** A line of the report. Published figures are ic-rusqlite's; they and the targets are for 100,000 rows. */
export interface Line {
  readonly name: string;
  readonly published?: number;
  readonly target?: number;
}

export interface Workload extends Line {
  readonly job: JobName;
  readonly first: number;
  readonly last: number;
  readonly ending?: Task['ending'];
  /** `rows` goes through the span in long calls, and `calls` a row at a time. Both report the mean. */
  readonly per?: 'rows' | 'calls';
  /** The rows that a single call must return or change. */
  readonly count?: number;
  /** Rows before the measured ones, to take the cost of planning the call's shape. */
  readonly warmUp?: number;
  /** A transaction that has inserted a user is open meanwhile. */
  readonly isBesideTransaction?: true;
  readonly skips?: readonly RouteName[];
  /** Its cost depends on the size of the tables, and sql.js runs on small ones. */
  readonly isWhole?: true;
}

const ORDERS_EACH = 10;
const POINT_CALLS = 20;
/** How much dearer than ic-rusqlite the work on whole tables may be. */
const MARGIN = 1.2;

const nearPublished = (name: string, published: number): Line => ({
  name,
  published,
  target: published * MARGIN,
});

export const INDEXES: Line = nearPublished('two indexes, as a migration', 6.27e9);
export const UPGRADE: Line = { name: 'upgrade with nothing pending', target: 3e9 };

/** On empty tables. There are `rows` customers, people and users, and ten orders for each customer. */
export function fillingWork(rows: number): Workload[] {
  const all = { first: 1, last: rows, per: 'rows' } as const;
  return [
    {
      ...all,
      name: 'bulk insert of users, per row',
      job: 'insertCustomers',
      published: 19_400,
      target: 15_000,
    },
    {
      ...all,
      name: 'bulk insert of orders, per row',
      job: 'insertOrders',
      last: rows * ORDERS_EACH,
      published: 20_070,
      target: 18_000,
    },
    { ...all, name: "bulk insert of the example's users, per row", job: 'insertUsers', target: 45_000 },
    { ...all, name: 'bulk insert of people (one index), per row', job: 'insertPeople' },
  ];
}

const calls = (first: number): Pick<Workload, 'first' | 'last' | 'per'> => ({
  first,
  last: first + POINT_CALLS - 1,
  per: 'calls',
});

/** Straight after an upgrade to a build that has its shape. The bare engine plans nothing in any case. */
export const recordedWork = (rows: number): Workload => ({
  ...calls(rows / 2),
  name: 'select by three conditions, recorded',
  job: 'selectByThree',
  skips: ['engine'],
});

/** Straight after an upgrade. They are queries, so none keeps anything for the next. */
export function readingWork(rows: number): Workload[] {
  const all = { first: 1, last: rows, per: 'rows' } as const;
  const some = calls(rows / 2);
  const joined = Math.max(rows / 100 - 1, 1);
  return [
    { ...some, name: 'select by key', job: 'selectByKey', published: 79_691, target: 400_000 },
    { ...some, name: 'select by an indexed column', job: 'selectByName', published: 99_857 },
    { ...some, name: 'select by three conditions, unprepared', job: 'selectByThree' },
    { ...all, name: 'scan, per row', job: 'scanCustomers', published: 7_540, target: 10_000 },
    { ...all, name: "scan of the example's users, per row", job: 'scanUsers', target: 12_000 },
    {
      ...nearPublished('join', 197.3e6),
      job: 'join',
      first: 1,
      last: joined,
      count: joined * ORDERS_EACH,
      isWhole: true,
    },
  ];
}

/** After the reads, with no write since the upgrade. */
export function writingWork(rows: number): Workload[] {
  const beside = { isBesideTransaction: true, warmUp: 1, skips: ['engine', 'sqlJs'] } as const;
  const orders = rows * ORDERS_EACH;
  const deleted = Math.ceil(rows / 1000);
  const lastTenth = {
    job: 'deleteAndCount',
    first: orders * 0.9 + 1,
    last: orders,
    count: 1,
    isWhole: true,
  } as const;
  return [
    {
      name: 'update of two columns, the first of its shape',
      job: 'updateTwo',
      first: 1,
      last: 1,
      count: 1,
      skips: ['engine', 'sqlJs'],
    },
    {
      ...calls(rows / 2),
      name: 'update by key',
      job: 'updateByKey',
      warmUp: 1,
      published: 141_263,
      target: 600_000,
    },
    {
      ...calls(rows + 2),
      name: 'insert one row',
      job: 'insertPeople',
      warmUp: 1,
      published: 108_953,
      target: 500_000,
    },
    {
      ...calls(rows + 2),
      name: "insert one of the example's users",
      job: 'insertUsers',
      warmUp: 1,
      target: 500_000,
    },
    {
      ...calls(rows / 2 + 100),
      name: 'update by key, beside an open transaction',
      job: 'updateByKey',
      ...beside,
    },
    {
      ...calls(rows + 50),
      name: "insert one of the example's users, beside an open transaction",
      job: 'insertUsers',
      ...beside,
    },
    {
      ...calls(rows + 100),
      name: 'begin, one insert, commit',
      job: 'insertUsers',
      ending: 'commit',
      warmUp: 1,
      target: 3e6,
      skips: ['sqlJs'],
    },
    {
      name: '100 more orders, indexed',
      job: 'insertOrders',
      first: orders + 1,
      last: orders + 100,
      count: 100,
      published: 9.01e6,
    },
    {
      ...lastTenth,
      ...nearPublished('delete a tenth, count, roll back: one batch', 1.523e9),
      ending: 'fail',
      skips: ['client'],
    },
    {
      ...lastTenth,
      name: 'the same in a transaction of four calls',
      ending: 'rollback',
      skips: ['embedded', 'engine'],
    },
    {
      ...nearPublished("delete a thousandth of the customers' orders", 23.05e6),
      job: 'deleteOrders',
      first: 1,
      last: deleted,
      isWhole: true,
    },
  ];
}
