// The canister's part in recorded shapes. Only a project that names a file for them has this code.
import { performanceCounter } from '#canister/azle';
import { jsonRoute, type AccessClasses, type Database, type LocalRunner, type Route } from '#database';
import { LONGEST_SHAPE, RECORDER, SHAPE_REPORT, type RecordedShape, type RouteName } from '#protocol';
import type { TableDef } from '#schema';
import { BATCH_ROUTE } from '../candid/batch-endpoints.ts';
import type { Repeatable } from '../candid/endpoint.ts';
import { ic, log } from '../ic.ts';

/** What this part needs of the canister's Candid service. */
interface Service {
  readonly tables: ReadonlyMap<TableDef, { readonly select: { readonly repeatable: Repeatable } }>;
}

/** Runs at init and upgrade, before the shortcuts are offered. */
export type ShapesPart = (runner: LocalRunner, service: Service) => void;

/** These plans are kept for good, so they must leave room for requests. */
const SHARE_OF_HEAP = 1 / 8;
const MOST_INSTRUCTIONS = 5e9;
/** An upgrade may take 300 billion instructions. One whose migrations have come near that plans nothing more. */
const LATEST_INSTRUCTION = 250e9;

export const shapesPart =
  (shapes: readonly RecordedShape[]): ShapesPart =>
  (runner, service) => {
    const { database } = runner;
    const routes = new Map<RouteName, Route>([
      ['batch', BATCH_ROUTE],
      ['embedded', runner.route],
      ['json', jsonRoute(database)],
    ]);
    for (const [{ name }, { select }] of service.tables)
      routes.set(`select_${name}`, select.repeatable.route);
    planAll(database, routes, shapes);
    if (ic().isController(new TextEncoder().encode(RECORDER))) reportPlans(database, routes);
  };

function planAll(
  database: Database,
  routes: ReadonlyMap<RouteName, Route>,
  shapes: readonly RecordedShape[],
): void {
  const { storage } = database.engine;
  const instructions = (): number => Number(performanceCounter(0));
  const lastInstruction = Math.min(instructions() + MOST_INSTRUCTIONS, LATEST_INSTRUCTION);
  const { heapBytes, heapLimitBytes } = storage.usage();
  const mostBytes = heapBytes + heapLimitBytes * SHARE_OF_HEAP;

  for (const [done, [name, shape]] of shapes.entries()) {
    if (instructions() > lastInstruction || storage.usage().heapBytes > mostBytes) {
      log(`Planned ${done} of ${shapes.length} recorded shapes. The others are planned at each call.`);
      return;
    }
    const route = routes.get(name);
    if (route)
      plan(database, route, shape, name === 'embedded' ? database.embeddedAccess : database.remoteAccess);
  }
}

/** Each plan is the one that these callers' own request would get, so no shape can give a right. */
function plan({ programs }: Database, route: Route, shape: string, classes: AccessClasses): void {
  for (const access of [classes.full, classes.signedIn, classes.anonymous]) {
    try {
      if (access.hasRights && !programs.find(route, shape, access)) programs.pin(route, shape, access);
    } catch {
      // The shape is stale, or these callers may not make the read. Whoever sends it gets the error.
    }
  }
}

function reportPlans({ programs }: Database, routes: ReadonlyMap<RouteName, Route>): void {
  const names = new Map([...routes].map(([name, route]) => [route, name]));
  programs.onPlanned = (route, shape, { writes }) => {
    const name = names.get(route);
    if (name && !writes && shape.length <= LONGEST_SHAPE) log(`${SHAPE_REPORT}${name} ${shape}`);
  };
}
