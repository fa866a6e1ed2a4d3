import type { Operation } from '#query';
import { failure, type Slot } from '#schema';
import type { PlanContext } from './contexts.ts';
import { explain, type QueryPlan } from './explain.ts';
import type { Plan } from './plan.ts';
import { Planning, type Compiled, type PlanningContext } from './planning.ts';
import { compileSqlExecute, compileSqlQuery } from './raw/raw-sql.ts';
import { withSearchRepairs } from './raw/search-indexes.ts';
import { compileAggregate } from './reads/aggregate.ts';
import { compileJoin } from './reads/join.ts';
import { compileSelect } from './reads/select.ts';
import { compileChanges, compileVersions } from './reads/versions.ts';
import { compileDelete } from './writes/delete.ts';
import { compileInsert } from './writes/insert.ts';
import { compileConnect, compileDisconnect } from './writes/links.ts';
import { compileNestedInsert } from './writes/nested-insert.ts';
import { compileUpdateOrInsert } from './writes/update-or-insert.ts';
import { compileUpdate } from './writes/update.ts';

function compile(planning: Planning, operation: Operation<Slot>, earlier: readonly Plan[] = []): Compiled {
  if ('Select' in operation) return compileSelect(planning, operation.Select.table, operation.Select.query);
  if ('Insert' in operation) return compileInsert(planning, operation.Insert);
  if ('Update' in operation) return compileUpdate(planning, operation.Update);
  if ('Delete' in operation) return compileDelete(planning, operation.Delete);
  if ('Join' in operation) return compileJoin(planning, operation.Join);
  if ('Aggregate' in operation) return compileAggregate(planning, operation.Aggregate);
  if ('Connect' in operation) return compileConnect(planning, operation.Connect);
  if ('Disconnect' in operation) return compileDisconnect(planning, operation.Disconnect);
  if ('SqlQuery' in operation) return compileSqlQuery(planning, operation.SqlQuery);
  if ('SqlExecute' in operation) return compileSqlExecute(planning, operation.SqlExecute);
  if ('InsertNested' in operation) return compileNestedInsert(planning, operation.InsertNested);
  if ('UpdateOrInsert' in operation) return compileUpdateOrInsert(planning, operation.UpdateOrInsert);
  if ('Changes' in operation) return compileChanges(planning, operation.Changes);
  if ('Versions' in operation) return compileVersions(planning, earlier);
  throw failure('INVALID_QUERY', 'Only a step of a batch can refer to earlier steps.');
}

const isRead = (operation: Operation<Slot>): boolean =>
  'Select' in operation ||
  'Join' in operation ||
  'Aggregate' in operation ||
  'SqlQuery' in operation ||
  'Changes' in operation ||
  'Versions' in operation;

/** Checks an operation against the schema and the caller's rights, and compiles it. Throws a `CisternError`. */
export function planOperation(
  operation: Operation<Slot>,
  context: PlanningContext,
  earlier?: readonly Plan[],
): Plan {
  const planning = new Planning(context);
  const compiled = context.engine.meter.stoppably(() => compile(planning, operation, earlier));
  const writes = !isRead(operation);
  const whole = writes ? withSearchRepairs(planning, compiled, 'SqlExecute' in operation) : compiled;
  const { main, run, assembled, plain } = context.shard?.guard(planning, operation, whole, writes) ?? whole;
  main.prepare();
  return {
    writes,
    run,
    assembled,
    plain,
    needs: planning.rights.needs,
    counted: planning.counted,
    tablesRead: () => planning.rights.tablesRead(),
    dispose: () => planning.dispose(),
  };
}

/** How SQLite would find an operation's rows. It takes the rights that the operation does, and runs nothing. */
export function explainOperation(operation: Operation<Slot>, context: PlanContext): QueryPlan {
  const { main } = context.engine.meter.stoppably(() => compile(new Planning(context), operation));
  return explain(main, context);
}
