// Real Candid messages to the database's endpoints.
import type { LocalCanister } from 'cistern-db/testing';
import { decode } from '../../packages/protocol/src/candid/decode.ts';
import { encode } from '../../packages/protocol/src/candid/encode.ts';
import type { Method } from '../../packages/protocol/src/candid/types.ts';
import { METHODS } from '../../packages/protocol/src/methods/service.ts';
import { tableMethods, type TableMethods } from '../../packages/protocol/src/methods/tables.ts';
import { syncApi } from '../../packages/query/src/create-api.ts';
import type { Request } from '../../packages/query/src/request.ts';
import type { TableDef } from '../../packages/schema/src/model/definitions.ts';
import { WHERE_FIELD } from '../../packages/schema/src/model/field-names.ts';
import { JOBS, type Task } from '../canisters/jobs.ts';
import { schema } from '../canisters/schema.ts';
import { costOf, sum, type Cost } from '../cost.ts';
import { AS_USER, type Done, type Route } from './route.ts';

/** A method with its arguments, but for the transaction's id. */
type Message = [Method, ...unknown[]];

const TABLE_METHODS = new Map(
  [...schema.tables.values()].map((table: TableDef) => [table.name, tableMethods(table)]),
);
const methodsOf = (table: string): TableMethods => TABLE_METHODS.get(table) as TableMethods;

function call(canister: LocalCanister, method: Method, ...args: unknown[]): [Cost, unknown] {
  const result = canister[method.mode](method.name, encode(method.args, args), AS_USER);
  return [costOf(result), decode([method.result], result.reply)[0]];
}

function requestsOf({ job, span }: Task): Request[] {
  const requests: Request[] = [];
  JOBS[job].typed(
    syncApi(schema, (request) => requests.push(request)),
    span,
  );
  return requests;
}

/** As the typed client sends it. */
function asBatch({ step, writes }: Request, inTransaction: boolean): Message {
  return [writes || inTransaction ? METHODS.batch : METHODS.batchQuery, { steps: [step] }];
}

/** As a caller of ic-dbms's interface sends it, where a table has a method for it. */
function asTableMethod(request: Request, inTransaction: boolean): Message {
  const { operation } = request.step;
  if ('Select' in operation)
    return [methodsOf(operation.Select.table).select, { ...operation.Select.query, columns: { All: null } }];
  if ('Insert' in operation) {
    const { table, rows } = operation.Insert;
    const { insert, insertMany } = methodsOf(table);
    return (rows.value as unknown[]).length === 1 ? [insert, rows] : [insertMany, rows, undefined];
  }
  if ('Update' in operation) {
    const { table, changes, filter } = operation.Update;
    const fields = changes.map(([column, change]): unknown[] => [column, 'Set' in change && change.Set]);
    return [methodsOf(table).update, { ...Object.fromEntries(fields), [WHERE_FIELD]: filter }];
  }
  if ('Delete' in operation)
    return [methodsOf(operation.Delete.table).delete, { Restrict: null }, operation.Delete.filter];
  return asBatch(request, inTransaction);
}

/** The rows that a reply holds or counts. */
function countIn(method: Method, reply: unknown): number {
  if (!('Ok' in (reply as object))) throw new Error(`${method.name} failed: ${JSON.stringify(reply)}`);
  const { Ok } = reply as { Ok: null | bigint | { count: bigint } | { count: bigint }[] };
  if (Array.isArray(Ok)) return method.name.startsWith('batch') ? Number(Ok[0]?.count) : Ok.length;
  return Ok === null ? 1 : Number(typeof Ok === 'object' ? Ok.count : Ok);
}

/** One batch, which its last step's precondition rolls back. */
function failingBatch(canister: LocalCanister, requests: Request[]): Done {
  const last = requests.length - 1;
  const steps = requests.map(({ step }, index) => (index === last ? { ...step, expect: { min: 2 } } : step));
  const [cost, reply] = call(canister, METHODS.batch, { steps }, undefined);
  const { Err } = reply as { Err?: { code: string } };
  return { cost, count: Err?.code === 'PRECONDITION_FAILED' ? 1 : 0 };
}

const routeOf =
  (messageOf: typeof asBatch): Route =>
  (canister, task) => {
    const requests = requestsOf(task);
    const { ending } = task;
    if (ending === 'fail') return failingBatch(canister, requests);
    const costs: Cost[] = [];
    const send = (...message: Message): unknown => {
      const [cost, reply] = call(canister, ...message);
      costs.push(cost);
      return reply;
    };
    const transaction = ending && send(METHODS.beginTransaction);
    const counts = requests.map((request) => {
      const message = messageOf(request, ending !== undefined);
      return countIn(message[0], send(...message, transaction));
    });
    if (ending) countIn(METHODS[ending], send(METHODS[ending], transaction));
    return { cost: sum(costs), count: counts.at(-1) ?? 0 };
  };

/** Begins a transaction that holds a key of `users`. Returns the way to roll it back. */
export function openTransaction(canister: LocalCanister): () => void {
  const [, id] = call(canister, METHODS.beginTransaction);
  for (const request of requestsOf({ job: 'insertUsers', span: { first: 0, last: 0, customers: 0 } }))
    countIn(METHODS.batch, call(canister, ...asBatch(request, true), id)[1]);
  return () => void countIn(METHODS.rollback, call(canister, METHODS.rollback, id)[1]);
}

export const tableEndpoints: Route = routeOf(asTableMethod);
export const typedClient: Route = routeOf(asBatch);
