import { buildDatabase, buildRecorded, buildSqlJs } from './builds.ts';
import { divided, sum, without, type Cost } from './cost.ts';
import { openTransaction, tableEndpoints, typedClient } from './routes/endpoints.ts';
import { bareEngine, embeddedApi, indexOnEngine, sqlJs } from './routes/in-canister.ts';
import { Deployment, type Route } from './routes/route.ts';
import { fillingWork, INDEXES, readingWork, recordedWork, UPGRADE, writingWork } from './workloads.ts';
import type { Line, RouteName, Workload } from './workloads.ts';

export interface Measured {
  readonly line: Line;
  readonly costs: Partial<Record<RouteName, Cost>>;
}

/** About as many rows as fit a message. */
const ROWS_PER_CALL = 20_000;
const SQL_JS_ROWS = 100;

const ROUTE: Record<RouteName, Route> = {
  endpoints: tableEndpoints,
  client: typedClient,
  embedded: embeddedApi,
  engine: bareEngine,
  sqlJs,
};

/** With `sampled`, bulk work stops after its first call. */
function run(
  { canister }: Deployment,
  route: RouteName,
  work: Workload,
  customers: number,
  sampled = false,
): Cost {
  const { job, ending, per, warmUp = 0 } = work;
  const step = { rows: ROWS_PER_CALL, calls: 1, once: Infinity }[per ?? 'once'];
  const end = sampled && per === 'rows' ? Math.min(work.last, work.first + step - 1) : work.last;
  const costs: Cost[] = [];
  const rollBack = work.isBesideTransaction && openTransaction(canister);
  for (let first = work.first - warmUp; first <= end; first += step) {
    const last = Math.min(end, first + step - 1);
    const { cost, count } = ROUTE[route](canister, { job, ending, span: { first, last, customers } });
    const expected = per ? last - first + 1 : work.count;
    if (expected === undefined ? count === 0 : count !== expected)
      throw new Error(`"${work.name}" by ${route} reached ${count} rows, not ${expected ?? 'some'}.`);
    if (first >= work.first) costs.push(cost);
  }
  rollBack?.();
  return divided(sum(costs), per ? end - work.first + 1 : 1);
}

/** Every route starts each workload from the same database. Only what the endpoints do is kept. */
export async function measureCistern(rows: number, onLine: (line: Line) => void): Promise<Measured[]> {
  const [plain, indexed] = [await buildDatabase(), await buildDatabase({ indexed: true })];
  const recording = recordedWork(rows);
  const recorded = await buildRecorded((canister) => {
    const task = { job: recording.job, span: { first: 1, last: 1, customers: rows } };
    for (const route of [tableEndpoints, typedClient, embeddedApi]) route(canister, task);
  });
  const deployment = new Deployment().install(plain);
  const measure = (work: Workload): Measured => {
    onLine(work);
    const costs: Measured['costs'] = {};
    for (const route of ['client', 'embedded', 'engine'] as const) {
      if (!work.skips?.includes(route))
        costs[route] = deployment.undoing(() => run(deployment, route, work, rows, true));
    }
    return { line: work, costs: { endpoints: run(deployment, 'endpoints', work, rows), ...costs } };
  };

  const filling = fillingWork(rows).map(measure);
  onLine(INDEXES);
  const engine = deployment.undoing(() => indexOnEngine(deployment.canister).cost);
  const migration = deployment.upgrade(indexed);
  const upgrade = deployment.upgrade(indexed);
  const onceRecorded = deployment.undoing(() => {
    deployment.upgrade(recorded);
    return measure(recording);
  });
  const reading = readingWork(rows).flatMap((work) => [
    measure(work),
    ...(work.job === recording.job ? [onceRecorded] : []),
  ]);
  return [
    ...filling,
    { line: INDEXES, costs: { endpoints: without(migration, upgrade), engine } },
    ...reading,
    ...writingWork(rows).map(measure),
    { line: UPGRADE, costs: { endpoints: upgrade } },
  ];
}

/** Adds sql.js's costs to the lines whose work does not grow with the tables. */
export async function measureSqlJs(
  results: readonly Measured[],
  onLine: (line: Line) => void,
): Promise<void> {
  const deployment = new Deployment().install(await buildSqlJs());
  const measure = (work: Workload): void => {
    const result = results.find(({ line }) => line.name === work.name);
    if (!result || work.isWhole || work.skips?.includes('sqlJs')) return;
    onLine(work);
    result.costs.sqlJs = run(deployment, 'sqlJs', work, SQL_JS_ROWS);
  };
  for (const work of fillingWork(SQL_JS_ROWS)) measure({ ...work, last: SQL_JS_ROWS });
  deployment.canister.update('create_indexes');
  [...readingWork(SQL_JS_ROWS), ...writingWork(SQL_JS_ROWS)].forEach(measure);
}
