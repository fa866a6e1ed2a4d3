// Puts a statement before each plan that fails unless this canister owns what the plan can reach.
import type { Principal } from '@dfinity/principal';
import { Format } from '#engine';
import { bucketOf, reachOf, type Operation, type Reach, type Sql } from '#query';
import {
  failure,
  hasCode,
  placementOf,
  type BaseValue,
  type CisternError,
  type ColumnDef,
  type ScalarLiteral,
  type Slot,
} from '#schema';
import type { Compiled, Planning } from '../plan/planning.ts';
import { usesBehind } from '../plan/raw/derived-tables.ts';
import { footprintOf } from '../plan/raw/footprint.ts';
import { classOf } from '../plan/raw/raw-sql.ts';
import { checkedStatement } from '../plan/raw/sql-text.ts';
import type { Prepared } from '../plan/sql/prepared.ts';
import { toError } from '../plan/sql/text.ts';
import { homeGuard, tenantGuard } from './guard-statements.ts';
import { shardBusy, wrongShard } from './refusals.ts';
import { ELSEWHERE, OPEN, SENDING, stateOfBucket } from './state.ts';

/** What a run is part of. */
export interface Scope {
  /** It is meant for just the rows that this canister has. */
  isLocal: boolean;
  /** In a function: the tenant and the home's table that it has used, and a refusal that its body must not be able to swallow. */
  call?: { tenant?: string; homeTable?: string | undefined; misrouted?: CisternError } | undefined;
}

/** Raw SQL names no tenant. A table with no class is taken to be the home's. */
function rawReach(
  { context }: Planning,
  { sql, params }: Sql<Slot>,
  writes: boolean,
): Reach<Slot> & { needsHome: boolean } {
  const { uses } = footprintOf(context, checkedStatement(sql, writes ? 'write' : 'read', params.length));
  const allUses = uses.flatMap((use) => [use, ...usesBehind(context, use)]);
  const tables = allUses.map((use) => classOf(context.schema, use));
  const places = tables.map((table) => (table ? placementOf(context.schema).get(table) : 'home'));
  return {
    tenants: [],
    cells: [],
    unconfined: tables[places.indexOf('sharded')],
    needsHome: places.some((place, at) => place === 'home' || (place === 'copied' && allUses[at]?.writes)),
  };
}

/** The tenants that the current request gives, each with its column. */
function tenantsGiven({ values }: Planning, { tenants, cells }: Reach<Slot>): [ColumnDef, BaseValue][] {
  const inRows = cells.flatMap(({ column, rows, cell }) =>
    cell < 0 ? [] : [...new Set(values.readColumn(rows, cell, column))].map((value) => [column, value]),
  );
  const inFilters = tenants.map(({ column, value }) => [column, values.read(value, column)]);
  return [...inFilters, ...inRows].filter(([, value]) => value !== undefined && value !== null) as [
    ColumnDef,
    BaseValue,
  ][];
}

/** An insert's triggers judge its rows, but its policies and look-ups come first, and fail for lack of the tenant's rows. */
function misplaced(planning: Planning, reach: Reach<Slot>): CisternError | undefined {
  for (const [{ kind, table }, value] of tenantsGiven(planning, reach)) {
    const bucket = bucketOf({ kind, value } as ScalarLiteral);
    const state = planning.context.engine.sql.query(`SELECT ${stateOfBucket('?')}`, [bucket])[0]?.[0];
    if (state !== OPEN && state !== SENDING)
      return toError((state === ELSEWHERE ? wrongShard : shardBusy)(table));
  }
  return undefined;
}

/** Two tenants are refused even while they share a shard, or the function would break at some later move. */
function keepToOneTenant(planning: Planning, reach: Reach<Slot>, call: NonNullable<Scope['call']>): void {
  for (const [{ kind, table }, value] of tenantsGiven(planning, reach)) {
    const tenant =
      kind === 'principal' ? (value as Principal).toHex() : (value as string | number | bigint).toString();
    if ((call.tenant ??= tenant) === tenant) continue;
    throw failure('TENANT_NEEDED', 'A function is for one tenant, since two may be on different shards.', {
      table,
    });
  }
}

/** Likewise, it would work only for the tenants that happen to be at the home. */
function keepHomeApart(call: NonNullable<Scope['call']>, homeTable: string | undefined): void {
  call.homeTable ??= homeTable;
  if (call.tenant === undefined || call.homeTable === undefined) return;
  throw failure(
    'TENANT_NEEDED',
    `This function uses ${call.homeTable} at the home, together with a tenant's rows, which may be elsewhere. Split it.`,
  );
}

const LOOK_UP_FAILURES = ['ACCESS_DENIED', 'NOT_FOUND', 'BROKEN_REFERENCE', 'PRECONDITION_FAILED'] as const;

export function guarded(
  planning: Planning,
  operation: Operation<Slot>,
  compiled: Compiled,
  writes: boolean,
  scope: Scope,
  isKept: boolean,
): Compiled {
  const raw =
    'SqlQuery' in operation ? operation.SqlQuery : 'SqlExecute' in operation && operation.SqlExecute;
  const reach = raw ? rawReach(planning, raw, writes) : reachOf(planning.context.schema, operation);
  const { cells, atHome } = reach;

  const ofTenants = tenantGuard(planning, reach, writes, isKept);
  const ofHome =
    (atHome ?? ('needsHome' in reach && reach.needsHome)) ? homeGuard(planning, atHome?.name) : undefined;
  // The triggers judge each row that is written, so if there is one, its tenant is known to be here.
  const rowsWillTell = ('Update' in operation || 'Delete' in operation) && reach.tenants.length === 1;
  const ifNoRow = rowsWillTell ? ofTenants : undefined;
  const guards = [ofHome, ofTenants].filter(
    (guard): guard is Prepared => guard !== undefined && guard !== ifNoRow,
  );

  const { plain } = compiled;
  return {
    ...compiled,
    plain: plain && { ...plain, ifNoRow, before: [...guards, ...(plain.before ?? [])] },
    run(format, context) {
      try {
        if (scope.call) {
          keepToOneTenant(planning, reach, scope.call);
          keepHomeApart(scope.call, ofHome && (atHome?.name ?? 'raw SQL'));
        }
        ofHome?.run(Format.None, context);
        if (!scope.isLocal) ofTenants?.run(Format.None, context);
        return compiled.run(format, context);
      } catch (cause) {
        const mayBeMisplaced = cells.length > 0 && hasCode(cause, ...LOOK_UP_FAILURES);
        const error = (mayBeMisplaced ? misplaced(planning, reach) : undefined) ?? cause;
        if (scope.call && hasCode(error, 'WRONG_SHARD', 'SHARD_BUSY')) scope.call.misrouted = error;
        throw error;
      }
    },
  };
}
