// What a feed adds to a write, and what it costs to learn that nothing is new.
import { Principal } from 'cistern-db';
import { connect, type Client } from 'cistern-db/client';
import { buildWithTables } from './builds.ts';
import { schema } from './canisters/feeds-schema.ts';
import { divided, meteredTransport, sum, type Cost } from './cost.ts';
import { figure, table } from './report.ts';
import { AS_USER, Deployment } from './routes/route.ts';

const ROWS = 100_000;
/** Enough for the log to be trimmed twice among them. */
const CALLS = 200;
const MOST_RATIO = 1.3;
const MOST_POLL = 800_000;

type Db = Client<typeof schema>;
type Todos = Db['fedTodos'] | Db['plainTodos'];

export interface FeedCosts {
  readonly writes: readonly { readonly work: string; readonly plain: Cost; readonly fed: Cost }[];
  readonly reads: readonly { readonly work: string; readonly cost: Cost; readonly most?: number }[];
}

const spread = (call: number): number => 1 + ((call * 7919) % ROWS);
const WRITES: Record<string, (todos: Todos, call: number) => Promise<unknown>> = {
  'insert one row': (todos, call) => todos.insert({ title: `Another thing, number ${call}`, done: false }),
  'update by key': (todos, call) => todos.update({ where: { id: spread(call) }, set: { done: true } }),
  'delete by key': (todos, call) => todos.delete({ where: { id: spread(call) } }),
};

/** A client that adds the cost of each call to `costs`. */
function metered({ canister }: Deployment, sender: Principal, costs: Cost[]): Db {
  const transport = meteredTransport(canister, { sender }, (cost) => costs.push(cost));
  return connect(schema, transport, { pollInterval: 1 });
}

async function pollCost(deployment: Deployment, sender: Principal): Promise<Cost> {
  const costs: Cost[] = [];
  const stop = metered(deployment, sender, costs).fedTodos.watch({ limit: 10 }, () => undefined);
  while (costs.length < 2) await new Promise((resolve) => setTimeout(resolve, 1));
  stop();
  return costs[1] as Cost;
}

export async function measureFeeds(): Promise<FeedCosts> {
  const deployment = new Deployment().install(await buildWithTables('bench/canisters/feeds.ts', schema));
  const costs: Cost[] = [];
  const db = metered(deployment, AS_USER.sender, costs);
  for (const name of ['plain_todos', 'fed_todos']) {
    const numbers = `WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < ${ROWS})`;
    await db.sql.execute({
      text: `${numbers} INSERT INTO ${name} SELECT i, 'The thing to do, number ' || i, 0 FROM n`,
    });
  }
  const meanOf = async (write: (call: number) => Promise<unknown>, calls = CALLS): Promise<Cost> => {
    // The first call of a shape plans it.
    for (let call = 0; call <= calls; call++) await write(call);
    return divided(sum(costs.slice(-calls)), calls);
  };
  const writes: FeedCosts['writes'][number][] = [];
  for (const [work, write] of Object.entries(WRITES)) {
    const plain = await meanOf((call) => write(db.plainTodos, call));
    writes.push({ work, plain, fed: await meanOf((call) => write(db.fedTodos, call)) });
  }
  const rows = Array.from({ length: 1000 }, (_, index) => ({
    title: `One of many, number ${index}`,
    done: false,
  }));
  const [plain, fed] = [
    await meanOf(() => db.plainTodos.insertMany(rows), 5),
    await meanOf(() => db.fedTodos.insertMany(rows), 5),
  ];
  writes.push({ work: 'insert 1,000 rows', plain, fed });

  const { next: after } = await db.fedTodos.changes();
  const idle = await meanOf(() => db.fedTodos.changes({ after }), 1);
  await db.fedTodos.insertMany(rows);
  const reads = [
    {
      work: 'a poll with nothing new, granted',
      cost: await pollCost(deployment, AS_USER.sender),
      most: MOST_POLL,
    },
    { work: 'the same, anonymous', cost: await pollCost(deployment, Principal.anonymous()), most: MOST_POLL },
    { work: '`changes` with nothing new', cost: idle },
    { work: '`changes` with 1,000 rows', cost: await meanOf(() => db.fedTodos.changes({ after }), 1) },
  ];
  return { writes, reads };
}

export function feedTables({ writes, reads }: FeedCosts): string {
  const compared = (plain: number, fed: number): string[] => [
    figure(plain),
    figure(fed),
    (fed / plain).toFixed(2),
  ];
  return [
    table(
      ['Write', 'No feed', 'Feed', 'Ratio', 'No feed, page charges on', 'Feed', 'Ratio'],
      writes.map(({ work, plain, fed }) => [
        work,
        ...compared(plain.plain, fed.plain),
        ...compared(plain.charged, fed.charged),
      ]),
    ),
    table(
      ['Read', 'Instructions', 'With page charges', 'Pages'],
      reads.map(({ work, cost }) => [work, figure(cost.plain), figure(cost.charged), figure(cost.touched)]),
    ),
  ].join('\n\n');
}

/** A line for each cost that is past its bound. A bulk insert has none. */
export function brokenFeedClaims({ writes, reads }: FeedCosts): string[] {
  return [
    ...writes
      .filter(({ work, plain, fed }) => work in WRITES && fed.charged > MOST_RATIO * plain.charged)
      .map(({ work }) => `With a feed, "${work}" costs over ${MOST_RATIO} times as much.`),
    ...reads
      .filter(({ cost, most = Infinity }) => cost.charged > most)
      .map(({ work }) => `"${work}" costs over ${figure(MOST_POLL)} instructions.`),
  ];
}
