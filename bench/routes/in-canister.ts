// Work that starts inside a canister: the embedded API, the bare engine, and sql.js.
import { IDL } from '@dfinity/candid';
import type { LocalCanister } from 'cistern-db/testing';
import { JOBS, NEW_ROWS, type Job, type Task } from '../canisters/jobs.ts';
import { JOB_ARGUMENTS, NEW_ROW, RESULT_ROW } from '../canisters/sql-js-types.ts';
import { costOf, without } from '../cost.ts';
import { AS_USER, type Done, type Route } from './route.ts';

const decoded = (type: IDL.Type, reply: Uint8Array): unknown => IDL.decode([type], new Uint8Array(reply))[0];

type Mode = 'query' | 'update';

function runChosen(canister: LocalCanister, mode: Mode, choice: string, task?: Task): Done {
  canister.update(`choose_${choice}`, task && IDL.encode([IDL.Text], [JSON.stringify(task)]), AS_USER);
  const result = canister[mode](`run_${mode}`, undefined, AS_USER);
  return { cost: costOf(result), count: decoded(IDL.Nat32, result.reply) as number };
}

const modeOf = ({ writes }: Job): Mode => (writes ? 'update' : 'query');

/** Takes off the instructions of an empty Azle method, which are not the engine's. The IC's fees stay. */
function onEngine(canister: LocalCanister, mode: Mode, choice: string, task?: Task): Done {
  const empty = runChosen(canister, mode, 'nothing').cost;
  const { cost, count } = runChosen(canister, mode, choice, task);
  return { cost: without(cost, { ...empty, cycles: mode === 'update' ? empty.charged : 0 }), count };
}

export const embeddedApi: Route = (canister, task) =>
  runChosen(canister, modeOf(JOBS[task.job]), 'embedded', task);
export const bareEngine: Route = (canister, task) =>
  onEngine(canister, modeOf(JOBS[task.job]), 'engine', task);
export const indexOnEngine = (canister: LocalCanister): Done => onEngine(canister, 'update', 'indexes');

export const sqlJs: Route = (canister, { job, span, ending }) => {
  const { inserts: table }: Job = JOBS[job];
  const row = RESULT_ROW[job];
  const message = table
    ? IDL.encode([IDL.Vec(NEW_ROW[table])], [NEW_ROWS[table](span)])
    : IDL.encode(JOB_ARGUMENTS, [span.first, span.last, span.customers, ending !== undefined]);
  const result = canister[row ? 'query' : 'update'](job, message, AS_USER);
  const reply = decoded(row ? IDL.Vec(row) : IDL.Nat32, result.reply) as unknown[] | number;
  return { cost: costOf(result), count: typeof reply === 'number' ? reply : reply.length };
};
