import { reject, violation, type Reject, type Response } from '../rejection.ts';
import { AFTER_START } from './contexts.ts';
import type { Execution } from './execution.ts';
import { readableBytes, systemCall, type SystemCalls } from './system-call.ts';

const ANSWERING = 'U RQ NRQ CQ Ry Rt CRy CRt';
/** The instructions for each byte that leaves the canister. */
export const SENT_BYTE_COST = 50;

/** Reading the message, and answering it. */
export const MESSAGE_API: SystemCalls = {
  ...readableBytes('msg_arg_data', 'I U RQ NRQ CQ Ry CRy F', argumentOf),
  ...readableBytes('msg_caller', AFTER_START, ({ call }) => call.caller),
  ...readableBytes('msg_method_name', 'F', ({ call }) => Buffer.from(call.method)),
  ...readableBytes('msg_reject_msg', 'Rt CRt', (execution) =>
    Buffer.from(rejectOf(execution)?.message ?? ''),
  ),
  msg_reject_code: systemCall(
    '-> i32',
    'Ry Rt CRy CRt C',
    (execution) => rejectOf(execution)?.rejectCode ?? 0,
  ),
  msg_deadline: systemCall('-> i64', ANSWERING, ({ call }) => call.deadline),

  accept_message: systemCall('->', 'F', (execution) => {
    if (execution.accepted) throw violation('ic0.accept_message: the function was already called.');
    execution.accepted = true;
  }),
  msg_reply_data_append: systemCall('I I ->', ANSWERING, (execution, source: number, size: number) => {
    execution.replyParts.push(outgoingBytes(execution, source, size, execution.replyBytes));
    execution.replyBytes += size;
  }),
  msg_reply: systemCall('->', ANSWERING, (execution) => {
    respond(execution, { reply: concat(execution.replyParts) });
  }),
  msg_reject: systemCall('I I ->', ANSWERING, (execution, source: number, size: number) => {
    respond(execution, reject('rejected', Buffer.from(outgoingBytes(execution, source, size, 0)).toString()));
  }),
};

export function concat(parts: Uint8Array[]): Uint8Array {
  return parts.length === 1 && parts[0] ? parts[0] : new Uint8Array(Buffer.concat(parts));
}

function argumentOf({ call, callback }: Execution): Uint8Array {
  return callback && 'reply' in callback.response ? callback.response.reply : call.arg;
}

function rejectOf({ callback }: Execution): Reject | undefined {
  return callback && 'rejectCode' in callback.response ? callback.response : undefined;
}

function outgoingBytes(execution: Execution, source: number, size: number, sizeSoFar: number): Uint8Array {
  execution.charge(SENT_BYTE_COST * size);
  checkUnanswered(execution);
  const limit = execution.limits.replyBytes;
  if (sizeSoFar + size > limit) {
    throw violation(
      `ic0.${execution.systemCall}: application payload size (${sizeSoFar + size}) cannot be larger than ${limit}.`,
    );
  }
  return execution.heap.readable(source, size).slice();
}

function respond(execution: Execution, response: Response): void {
  checkUnanswered(execution);
  execution.response = response;
}

function checkUnanswered({ call, response, systemCall }: Execution): void {
  if (response ?? call.answered) throw violation(`ic0.${systemCall}: the call is already replied.`);
}
