import type { Budgets } from '#database';
import type { TableDef } from '#schema';
import { ACL_ENDPOINTS } from './acl-endpoints.ts';
import { BACKUP_ENDPOINTS } from './backup-endpoints.ts';
import { BATCH_ENDPOINTS } from './batch-endpoints.ts';
import type { Endpoint } from './endpoint.ts';
import { meteredEndpoints } from './metered-endpoints.ts';
import { STATUS_ENDPOINTS } from './status-endpoints.ts';
import { tableEndpoints, type TableEndpoints } from './table-endpoints.ts';
import { TRANSACTION_ENDPOINTS } from './transaction-endpoints.ts';

export interface Service {
  readonly endpoints: readonly Endpoint[];
  /** The tables that `batch` reaches. */
  readonly exposed: ReadonlySet<TableDef>;
  /** Those of them that have methods of their own. */
  readonly tables: ReadonlyMap<TableDef, TableEndpoints>;
}

export const NO_SERVICE: Service = { endpoints: [], exposed: new Set(), tables: new Map() };

export function serviceFor(exposed: readonly TableDef[], withMethods: readonly TableDef[]): Service {
  const tables = new Map(
    exposed.filter((table) => withMethods.includes(table)).map((table) => [table, tableEndpoints(table)]),
  );
  const endpoints = [
    ...[...tables.values()].flatMap((table) => Object.values(table)),
    ...BATCH_ENDPOINTS,
    ...TRANSACTION_ENDPOINTS,
    ...ACL_ENDPOINTS,
    ...STATUS_ENDPOINTS,
    ...BACKUP_ENDPOINTS,
  ];
  return { endpoints, exposed: new Set(exposed), tables };
}

/** Completes a service with the methods of its extensions, and with those that the budgets need. */
export function withEndpoints(service: Service, added: readonly Endpoint[], budgets: Budgets): Service {
  const endpoints = [...service.endpoints, ...added];
  if (budgets.cyclesPerHour !== Infinity) endpoints.push(...meteredEndpoints(endpoints));
  return { ...service, endpoints };
}
