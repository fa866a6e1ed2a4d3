// What a certified table costs to write and to read, beside a plain one with the same rows.
import { connect, type Client } from 'cistern-db/client';
import { buildWithTables } from './builds.ts';
import { schema } from './canisters/certified-schema.ts';
import { divided, meteredTransport, sum, type Cost } from './cost.ts';
import { figure, table } from './report.ts';
import { AS_USER, Deployment } from './routes/route.ts';

const CALLS = 20;
const FILL_ROWS = 20_000;
const MOST_WRITE_RATIO = 2.5;
const MOST_GET = 5_000_000;

type Table = Pick<
  Client<typeof schema>['plain'],
  'get' | 'select' | 'insert' | 'insertMany' | 'update' | 'delete'
>;

interface Work {
  readonly name: string;
  /** `id` is that of a stored row, and another in each call. */
  readonly run: (table: Table, id: number, certified: boolean) => Promise<unknown>;
  readonly mostRatio?: number;
  readonly most?: number;
}

export interface CertifiedCost {
  readonly work: Work;
  readonly plain: Cost;
  readonly certified: Cost;
}

const person = (id: number): { name: string; email: string } => ({
  name: `New ${id}`,
  email: `new${id}@example.com`,
});

const WORKS: readonly Work[] = [
  { name: 'get', run: (table, id, certified) => table.get(id, { certified }), most: MOST_GET },
  {
    name: 'a range of 100 rows',
    run: (table, id, certified) => table.select({ where: { id: { gte: id } }, limit: 100, certified }),
  },
  {
    name: 'update by key',
    run: (table, id) => table.update({ where: { id }, set: person(id) }),
    mostRatio: MOST_WRITE_RATIO,
  },
  { name: 'insert one row', run: (table, id) => table.insert(person(id)), mostRatio: MOST_WRITE_RATIO },
  { name: 'delete by key', run: (table, id) => table.delete({ where: { id } }), mostRatio: MOST_WRITE_RATIO },
  {
    name: 'insert 1,000 rows',
    run: (table, id) => table.insertMany(Array.from({ length: 1000 }, () => person(id))),
  },
];

export async function measureCertified(rows: number): Promise<CertifiedCost[]> {
  const wasm = await buildWithTables('bench/canisters/certified.ts', schema);
  const deployment = new Deployment().install(wasm);
  const { canister } = deployment;
  let last: Cost | undefined;
  const metered = meteredTransport(canister, AS_USER, (cost) => (last = cost));
  // The host's own transport adds what verifies a proof.
  const db = connect(schema, { ...canister.transport(AS_USER.sender), ...metered });
  for (const name of ['plain', 'proved']) {
    for (let done = 0; done < rows; done += FILL_ROWS) {
      const numbers = `SELECT ${done + 1} UNION ALL SELECT i + 1 FROM n WHERE i < ${Math.min(rows, done + FILL_ROWS)}`;
      await db.sql.execute({
        text: `WITH RECURSIVE n (i) AS (${numbers}) INSERT INTO ${name} SELECT i, 'User ' || i, 'user' || i || '@example.com' FROM n`,
      });
    }
  }
  deployment.upgrade(wasm);

  async function meanCost({ run }: Work, certified: boolean): Promise<Cost> {
    const costs: Cost[] = [];
    for (let call = 0; call <= CALLS; call++) {
      await run(certified ? db.proved : db.plain, 1 + Math.floor((call * rows) / (CALLS + 2)), certified);
      // The first call of a write plans it.
      if (call > 0 && last) costs.push(last);
    }
    return divided(sum(costs), CALLS);
  }
  const costs: CertifiedCost[] = [];
  for (const work of WORKS)
    costs.push({ work, plain: await meanCost(work, false), certified: await meanCost(work, true) });
  return costs;
}

export function certifiedTable(costs: readonly CertifiedCost[]): string {
  return table(
    ['Work', 'Plain', 'Certified', 'Plain, page charges on', 'Certified', 'Ratio'],
    costs.map(({ work, plain, certified }) => [
      work.name,
      ...[plain.plain, certified.plain, plain.charged, certified.charged].map(figure),
      (certified.charged / plain.charged).toFixed(2),
    ]),
  );
}

export function brokenCertifiedClaims(costs: readonly CertifiedCost[]): string[] {
  return costs.flatMap(({ work: { name, most = Infinity, mostRatio = Infinity }, plain, certified }) => {
    const limit = Math.min(most, mostRatio * plain.charged);
    return certified.charged > limit
      ? [`Certified, "${name}" costs over ${figure(limit)} instructions.`]
      : [];
  });
}
