// What a caller with no grant costs under budgets, and how much the default ones let it do in one call.
import { CisternError } from 'cistern-db';
import { connect, type Client } from 'cistern-db/client';
import { testPrincipal } from 'cistern-db/testing';
import { buildWithTables } from './builds.ts';
import { schema } from './canisters/notes-schema.ts';
import { meteredTransport, NO_COST } from './cost.ts';
import { figure, table } from './report.ts';
import { AS_USER, Deployment } from './routes/route.ts';

const STRANGER = testPrincipal('stranger');
const DEFAULT_INSTRUCTIONS_PER_CALL = 1e9;
const ROWS = 2_000;
const STEPS = 100;
/** Enough to pass the canister's `writesPerMinute`. */
const MOST_WRITES = 30;

type Db = Client<typeof schema>;

export interface BudgetCosts {
  /** Instructions for each row or step. */
  readonly bulk: readonly (readonly [work: string, instructions: number])[];
  readonly calls: readonly (readonly [work: string, cycles: number])[];
}

const times = <Item>(length: number, item: (n: number) => Item): Item[] =>
  Array.from({ length }, (_, index) => item(index + 1));
const note = (n: number): { folder_id: number; text: string } => ({ folder_id: 1, text: `Note number ${n}` });

/** Each gives its number of rows or steps, and works on what those before it have written. */
const BULK: Record<string, (db: Db) => Promise<number>> = {
  'insert rows with a rule in JavaScript': (db) =>
    db.folders.insertMany(times(ROWS, (id) => ({ id, name: `Folder ${id}` }))),
  'insert rows': (db) => db.notes.insertMany(times(ROWS, note)),
  'update rows': (db) => db.notes.update({ where: { folder_id: 1 }, set: { text: 'Changed' } }),
  'a batch whose steps each insert a row': async (db) =>
    (await db.batch((b) => times(STEPS, (n) => b.notes.insert(note(n))))).length,
  'delete rows by a cascade': (db) => db.folders.delete({ where: { id: 1 } }),
};

export async function measureBudgets(): Promise<BudgetCosts> {
  const { canister } = new Deployment().install(await buildWithTables('bench/canisters/notes.ts', schema));
  let last = NO_COST;
  const client = (fromCanister: boolean): Db =>
    connect(
      schema,
      meteredTransport(canister, { sender: STRANGER, fromCanister }, (cost) => (last = cost)),
    );
  const [browser, otherCanister] = [client(false), client(true)];
  const admin = connect(schema, canister.transport(AS_USER.sender));
  const counted = async (): Promise<number> => Number((await admin.metrics()).strangerCycles);
  const insertOne = (db: Db): Promise<unknown> => db.notes.insert({ ...note(0), folder_id: 2 });

  const bulk: [string, number][] = [];
  for (const [work, run] of Object.entries(BULK)) {
    const units = await run(browser);
    bulk.push([work, last.charged / units]);
  }

  // The first insert plans it.
  await insertOne(browser);
  const before = await counted();
  await insertOne(browser);
  const calls: [string, number][] = [
    ['insert one row', last.cycles],
    ['the same, as `cyclesPerHour` counts it', (await counted()) - before],
  ];

  for (let write = 0; write < MOST_WRITES; write++) {
    const outcome = await insertOne(otherCanister).catch((error: unknown) => error);
    if (outcome instanceof CisternError && outcome.code === 'LIMIT_EXCEEDED')
      return { bulk, calls: [...calls, ['a call from a canister that a budget refuses', last.cycles]] };
  }
  throw new Error('No write was refused.');
}

export const budgetTables = ({ bulk, calls }: BudgetCosts): string =>
  [
    table(
      ['Call', 'Cycles'],
      calls.map(([work, cycles]) => [work, figure(cycles)]),
    ),
    table(
      ['Bulk work', 'Instructions each', 'So the default `instructionsPerCall` allows about'],
      bulk.map(([work, each]) => [
        work,
        figure(each),
        figure(Number((DEFAULT_INSTRUCTIONS_PER_CALL / each).toPrecision(2))),
      ]),
    ),
  ].join('\n\n');
