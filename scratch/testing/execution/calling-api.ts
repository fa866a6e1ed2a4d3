import { CYCLES, MAX_OUTSTANDING_CALLS, MAX_REQUEST_BYTES, MAX_TIMEOUT_SECONDS } from '../limits.ts';
import { RejectCode, violation } from '../rejection.ts';
import type { Execution } from './execution.ts';
import { concat, SENT_BYTE_COST } from './message-api.ts';
import type { Environment, OutgoingCall } from './outgoing-call.ts';
import { join128, systemCall, type SystemCalls } from './system-call.ts';

const CALLING = 'U CQ Ry Rt CRy CRt T';

/** Putting a call to another canister together, and sending it. */
export const CALLING_API: SystemCalls = {
  call_new: systemCall('I I I I I env I env ->', CALLING, callNew, 1_500),
  call_on_cleanup: systemCall('I env ->', CALLING, (execution, index: number, environment: Environment) => {
    const call = draftOf(execution);
    if (call.onCleanup) throw violation('ic0.call_on_cleanup can be called at most once for a call.');
    call.onCleanup = { index, environment };
  }),
  call_data_append: systemCall('I I ->', CALLING, (execution, source: number, size: number) => {
    execution.charge(SENT_BYTE_COST * size);
    const call = draftOf(execution);
    const total = call.arg.length + size;
    if (total > MAX_REQUEST_BYTES) {
      throw violation(
        `ic0.call_data_append: application payload size (${total}) cannot be larger than ${MAX_REQUEST_BYTES}.`,
      );
    }
    call.arg = concat([call.arg, execution.heap.readable(source, size)]);
  }),
  call_with_best_effort_response: systemCall('i32 ->', CALLING, (execution, seconds: number) => {
    const call = draftOf(execution);
    if (call.timeoutSeconds !== undefined) throw violation('a call can be given only one timeout.');
    call.timeoutSeconds = Math.min(seconds, MAX_TIMEOUT_SECONDS);
  }),
  call_cycles_add: systemCall('i64 ->', 'U Ry Rt T', attachCycles),
  call_cycles_add128: systemCall('i64 i64 ->', 'U Ry Rt T', (execution, high: bigint, low: bigint) =>
    attachCycles(execution, join128(high, low)),
  ),
  call_perform: systemCall('-> i32', CALLING, callPerform, 5_000),
};

/** The cycles for sending a request. Its response's bytes are paid for when they arrive. */
export function requestFee(bytes: number): number {
  return CYCLES.call + CYCLES.callByte * bytes;
}

type CallNewValues = [number, number, number, number, number, Environment, number, Environment];

function callNew(execution: Execution, ...values: CallNewValues): void {
  const [callee, calleeSize, name, nameSize, onReply, replyEnvironment, onReject, rejectEnvironment] = values;
  const { heap } = execution;
  execution.charge(calleeSize + nameSize);
  if (calleeSize > 29) throw violation('ic0.call_new: the callee is not a principal.');
  execution.discardDraft();
  execution.draft = {
    callee: heap.readable(callee, calleeSize).slice(),
    method: Buffer.from(heap.readable(name, nameSize)).toString(),
    arg: new Uint8Array(),
    cycles: 0n,
    onReply: { index: onReply, environment: replyEnvironment },
    onReject: { index: onReject, environment: rejectEnvironment },
  };
}

function attachCycles(execution: Execution, cycles: bigint): void {
  const call = draftOf(execution);
  if (cycles > execution.canister.balance)
    throw violation(`the canister is out of cycles: it cannot attach ${cycles}.`);
  execution.canister.balance -= cycles;
  call.cycles += cycles;
}

function callPerform(execution: Execution): number {
  const { canister, outgoing, replicated } = execution;
  const call = draftOf(execution);
  const fee = replicated ? requestFee(Buffer.byteLength(call.method) + call.arg.length) : 0;
  const queued = [...canister.awaited, ...outgoing].filter(
    ({ callee }) => Buffer.compare(callee, call.callee) === 0,
  );
  if (queued.length >= MAX_OUTSTANDING_CALLS || canister.balance < fee) {
    execution.discardDraft();
    return RejectCode.SysTransient;
  }
  canister.balance -= BigInt(fee);
  execution.callFees += fee;
  outgoing.push(call);
  execution.draft = undefined;
  return 0;
}

function draftOf({ draft, systemCall }: Execution): OutgoingCall {
  if (!draft) throw violation(`ic0.${systemCall} was called when no call is under construction.`);
  return draft;
}
