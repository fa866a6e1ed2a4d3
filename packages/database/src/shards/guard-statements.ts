// The statements that fail unless this canister owns what a plan can reach. Plans share the usual ones, so that a query
// which is planned at every call does not compile its guard too.
import type { Reach } from '#query';
import type { Slot } from '#schema';
import { Planning } from '../plan/planning.ts';
import { Builder } from '../plan/sql/builder.ts';
import type { Prepared } from '../plan/sql/prepared.ts';
import { balanced, provided } from '../plan/sql/text.ts';
import { notAtHome, tenantNeeded, unlessBucketIs } from './refusals.ts';
import { ALONE, FENCED, MEMBER, OPEN, ROLE, SENDING, stateOfTenant } from './state.ts';

/** A shared statement is kept for good, so there must be few: those whose tenant is among a request's first values. */
const SHARED_SLOTS = 4;

const sharedByEngine = new WeakMap<object, Map<string, Prepared>>();

type Test = (builder: Builder) => string;

function prepared(planning: Planning, test: Test): Prepared {
  const builder = new Builder(planning);
  const statement = builder.build(`SELECT 1 WHERE ${test(builder)}`);
  statement.prepare();
  return statement;
}

function shared({ context }: Planning, key: string, test: Test): Prepared {
  let known = sharedByEngine.get(context.engine);
  if (!known) sharedByEngine.set(context.engine, (known = new Map<string, Prepared>()));
  let statement = known.get(key);
  // It has a `Planning` of its own, so it is not disposed of with the plan that needed it first.
  if (!statement) known.set(key, (statement = prepared(new Planning(context), test)));
  return statement;
}

export const homeGuard = (planning: Planning, table: string | undefined): Prepared =>
  shared(planning, `home ${table ?? ''}`, () => provided(`${ROLE} <> ${MEMBER}`, '0', notAtHome(table)));

export function tenantGuard(
  planning: Planning,
  reach: Reach<Slot>,
  writes: boolean,
  isKept: boolean,
): Prepared | undefined {
  const { tenants, unconfined } = reach;
  if (unconfined)
    return shared(planning, `all ${unconfined.name}`, () =>
      provided(`${ROLE} = ${ALONE}`, '0', tenantNeeded(unconfined)),
    );
  const first = tenants[0];
  if (!first) return undefined;
  const test: Test = (builder) => {
    const allowed = writes ? [OPEN, SENDING] : [OPEN, SENDING, FENCED];
    const tests = tenants.map(({ column, value }) =>
      unlessBucketIs(stateOfTenant(builder.value(value, column)), allowed, column.table),
    );
    return balanced(tests, ' OR ');
  };
  const slot = first.value[0];
  if (writes || tenants.length > 1 || slot >= SHARED_SLOTS) return prepared(planning, test);
  const forQueries = shared(planning, `read ${slot} ${first.column.table}`, test);
  // A plan that is kept has a guard of its own, which the kernel puts in the same page of memory.
  return isKept ? prepared(planning, test) : forQueries;
}
