import type { Access, LocalRunner, Route } from '#database';
import { encode, METHODS, type Method } from '#protocol';
import type { Step } from '#query';
import { CisternError, type Literal, type TableDef } from '#schema';
import { BATCH_ROUTE } from '../candid/batch-endpoints.ts';
import type { Service } from '../candid/service.ts';
import type { TableEndpoints } from '../candid/table-endpoints.ts';
import {
  commonForms,
  commonWrites,
  lookups,
  queryOf,
  sampleRow,
  stepOf,
  type Form,
  type Write,
} from './common-requests.ts';
import type { Dispatcher } from './dispatcher.ts';

/** The most index lookups, and the most writes, to plan ahead. Each costs an upgrade several million instructions. */
const MOST_EXTRAS = 32;

/** Plans common requests, and the application's own, at init and upgrade: a query call could not keep a plan. */
export function prepareRequests(
  runner: LocalRunner,
  service: Service,
  dispatchers: ReadonlyMap<string, Dispatcher>,
  own: readonly Step<Literal>[],
): void {
  const { programs, remoteAccess, embeddedAccess, schema } = runner.database;

  const strangers = [remoteAccess.signedIn, remoteAccess.anonymous];
  const embeddedStrangers = runner.servesStrangers ? [embeddedAccess.signedIn, embeddedAccess.anonymous] : [];

  function pin(method: Method, route: Route, args: unknown[], access: Access = remoteAccess.full): void {
    const shape = dispatchers.get(method.name)?.decoder.decode(encode(method.args, args));
    // Whoever reads all rows and columns shares the plans of full rights. Callers under policies need their own.
    if (shape !== undefined && !programs.find(route, shape, access)) programs.pin(route, shape, access);
  }

  function pinStep(step: Step<Literal>, access?: Access): void {
    pin(METHODS.batchQuery, BATCH_ROUTE, [{ steps: [step] }, undefined], access);
  }

  function pinSelect(table: TableDef, form: Form): void {
    const step = stepOf(table, form);
    runner.prepare(step);
    if (!service.exposed.has(table)) return;
    const select = service.tables.get(table)?.select;
    for (const access of [
      remoteAccess.full,
      ...strangers.filter((access) => access.reach(table, 'read') !== 'none'),
    ]) {
      if (select) pin(select.method, select.repeatable.route, [queryOf(form), undefined], access);
      pinStep(step, access);
    }
  }

  /** The poll of `watch`, the reads that it sends with their versions, and each feed. */
  function pinFeeds(access: Access): void {
    const versions: Step<Literal> = { operation: { Versions: null } };
    for (const steps of [[versions], ...own.map((step) => [step, versions])])
      ifAllowed(() => pin(METHODS.batchQuery, BATCH_ROUTE, [{ steps }, undefined], access));
    for (const { name: table, columns: all, changes } of service.exposed) {
      const columns = { Columns: all.map(({ name }) => name) };
      const after = { kind: 'blob', value: new Uint8Array() } as const;
      if (changes) ifAllowed(() => pinStep({ operation: { Changes: { table, columns, after } } }, access));
    }
  }

  function pinWrite(endpoints: TableEndpoints | undefined, { operation, call }: Write): void {
    pinStep({ operation });
    if (!endpoints || !call) return;
    const [name, ...args] = call;
    pin(endpoints[name].method, endpoints[name].repeatable.route, [...args, undefined]);
  }

  for (const [table, { insert, insertMany }] of service.tables) {
    pin(insert.method, insert.repeatable.route, [sampleRow(table), undefined]);
    pin(insertMany.method, insertMany.repeatable.route, [sampleRow(table), undefined, undefined]);
  }
  for (const table of schema.tables.values()) for (const form of commonForms(table)) pinSelect(table, form);
  for (const step of own) {
    runner.prepare(step);
    for (const access of embeddedStrangers) ifAllowed(() => runner.prepare(step, access));
    for (const access of [remoteAccess.full, ...strangers]) ifAllowed(() => pinStep(step, access));
  }

  if (runner.database.log && service.exposed.size > 0)
    for (const access of [remoteAccess.full, ...strangers]) pinFeeds(access);

  let lookupsLeft = MOST_EXTRAS;
  for (const table of schema.tables.values()) {
    for (const form of lookups(table)) if (lookupsLeft-- > 0) ifAllowed(() => pinSelect(table, form));
  }
  let writesLeft = MOST_EXTRAS;
  for (const table of service.exposed) {
    if (writesLeft <= 0) break;
    for (const write of commonWrites(table))
      if (writesLeft-- > 0) ifAllowed(() => pinWrite(service.tables.get(table), write));
  }
}

/** A request that cannot be planned gets its error when it is made. */
function ifAllowed(plan: () => void): void {
  try {
    plan();
  } catch (error) {
    if (!(error instanceof CisternError)) throw error;
  }
}
