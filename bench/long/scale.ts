import type { Cost } from '../cost.ts';
import { Example } from '../example.ts';
import { figure } from '../report.ts';
import type { Finding } from './finding.ts';

const [FEW, MANY] = [10_000, 1_000_000];
/** Above the seeded users. */
const FIRST_ID = 1000;
const TURNS = 200;
const POINT_RATIO = 1.3;
const UPGRADE_RATIO = 1.05;

const INSERT_USERS = `INSERT INTO users (id, name, email) SELECT n, 'user' || n, 'user' || n || '@example.com' FROM numbers`;

/** Keys are spread over the whole table. */
async function pointCosts(example: Example, rows: number): Promise<Map<string, Cost>> {
  const { db } = example;
  const id = (turn: number): number => FIRST_ID + Math.floor((((turn * 77) % TURNS) * rows) / TURNS);
  const user = { name: 'Ada', email: 'ada@example.com' };
  const points: Record<string, (turn: number) => Promise<unknown>> = {
    'select by key': (turn) => db.users.select({ where: { id: id(turn) } }),
    'update by key': (turn) => db.users.update({ where: { id: id(turn) }, set: { name: `name${turn}` } }),
    'insert one row': () => db.users.insert(user),
    'begin, one insert, commit': () => db.transaction((tx) => tx.users.insert(user)),
  };
  const costs = new Map<string, Cost>();
  for (const [name, work] of Object.entries(points)) costs.set(name, await example.meanCost(TURNS, work));
  return costs;
}

function compared(name: string, small: Cost, large: Cost, ratio: number): Finding {
  const both = (kind: 'plain' | 'charged'): string => `${figure(small[kind])} to ${figure(large[kind])}`;
  return {
    name,
    measured: `${both('plain')}; with page charges ${both('charged')}`,
    holds: large.plain <= small.plain * ratio,
  };
}

export async function scaleFindings(wasm: Uint8Array): Promise<Finding[]> {
  const empty = new Example(wasm).upgrade(wasm);
  const sizes = [];
  for (const rows of [FEW, MANY]) {
    const example = new Example(wasm);
    await example.fill(FIRST_ID, FIRST_ID + rows - 1, INSERT_USERS);
    sizes.push({ upgrade: example.upgrade(wasm), points: await pointCosts(example, rows) });
  }
  const [few, many] = sizes as [(typeof sizes)[number], (typeof sizes)[number]];
  return [
    ...[...few.points].map(([name, cost]) =>
      compared(`${name}, 10,000 to 1,000,000 rows`, cost, many.points.get(name) as Cost, POINT_RATIO),
    ),
    compared('upgrade, empty to 1,000,000 rows', empty, many.upgrade, UPGRADE_RATIO),
  ];
}
