import { LOG_CAPACITY_BYTES } from '../limits.ts';
import { Trap, violation } from '../rejection.ts';
import { AFTER_START, ANYWHERE } from './contexts.ts';
import type { Execution } from './execution.ts';
import { readableBytes, systemCall, type SystemCalls } from './system-call.ts';

const STATUS_CODES = { running: 1, stopping: 2, stopped: 3 };
const MAX_PRINTED_BYTES = 32 * 1024;

/** The canister and its surroundings: identity, time, certified data, the meter and the log. */
export const CANISTER_API: SystemCalls = {
  ...readableBytes('canister_self', AFTER_START, ({ canister }) => canister.id.toUint8Array()),
  ...readableBytes('subnet_self', AFTER_START, ({ subnet }) => subnet.signer.subnetId),
  ...readableBytes('root_key', 'I G U RQ Ry Rt C T', ({ subnet }) => subnet.signer.rootKey),
  canister_status: systemCall('-> i32', AFTER_START, ({ canister }) => STATUS_CODES[canister.status]),
  canister_version: systemCall('-> i64', AFTER_START, ({ canister }) => canister.version),
  time: systemCall('-> i64', AFTER_START, ({ subnet }) => subnet.time),
  in_replicated_execution: systemCall('-> i32', ANYWHERE, ({ replicated }) => Number(replicated)),
  is_controller: systemCall('I I -> i32', ANYWHERE, isController, 1_000),
  performance_counter: systemCall('i32 -> i64', ANYWHERE, performanceCounter, 200),

  global_timer_set: systemCall('i64 -> i64', 'I G U Ry Rt C T', ({ canister }, time: bigint) => {
    const previous = canister.timer;
    canister.timer = time;
    return previous;
  }),

  certified_data_set: systemCall('I I ->', 'I G U Ry Rt T', (execution, source: number, size: number) => {
    execution.charge(size);
    if (size > 32) throw violation(`ic0.certified_data_set: ${size} bytes are more than the 32 allowed.`);
    execution.canister.certifiedData = execution.heap.readable(source, size).slice();
  }),
  data_certificate_present: systemCall('-> i32', AFTER_START, ({ context }) =>
    Number(context === 'non-replicated query' || context === 'composite query'),
  ),
  ...readableBytes('data_certificate', 'NRQ CQ', (execution) => {
    const { canister, subnet } = execution;
    return (execution.certificate ??= subnet.signer.certifyData(canister.id, canister.certifiedData));
  }),

  // The host gives a canister no environment variables.
  env_var_count: systemCall('-> I', ANYWHERE, () => 0),
  env_var_name_exists: systemCall('I I -> i32', ANYWHERE, () => 0),
  env_var_name_size: systemCall('I -> I', ANYWHERE, noSuchVariable),
  env_var_name_copy: systemCall('I I I I ->', ANYWHERE, noSuchVariable),
  env_var_value_size: systemCall('I I -> I', ANYWHERE, noSuchVariable),
  env_var_value_copy: systemCall('I I I I I ->', ANYWHERE, noSuchVariable),

  debug_print: systemCall('I I ->', ANYWHERE, debugPrint, 100),
  trap: systemCall('I I ->', ANYWHERE, (execution, source: number, size: number) => {
    execution.charge(size);
    const message = printable(execution, source, size);
    throw new Trap('calledTrap', `Canister called \`ic0.trap\` with message: '${message}'`, message);
  }),
};

function isController(execution: Execution, source: number, size: number): number {
  execution.charge(size);
  if (size > 29) throw violation('ic0.is_controller: the bytes are not a principal.');
  return Number(execution.canister.isController(execution.heap.readable(source, size)));
}

function performanceCounter(execution: Execution, counter: number): bigint {
  if (counter > 1) throw violation(`there is no performance counter ${counter}.`);
  return BigInt(execution.instructions() + (counter === 1 ? execution.call.cost.instructions : 0));
}

function debugPrint(execution: Execution, source: number, size: number): void {
  const { log } = execution.canister;
  execution.charge(2 * Math.min(size, LOG_CAPACITY_BYTES) + 50 * Math.min(size, log.freeBytes));
  execution.print(printable(execution, source, size));
}

/** Neither printing nor trapping fails on a bad address. */
function printable({ heap }: Execution, source: number, size: number): string {
  try {
    return Buffer.from(heap.readable(source, Math.min(size, MAX_PRINTED_BYTES))).toString();
  } catch {
    return '(the message lies outside the heap)';
  }
}

function noSuchVariable(): never {
  throw violation('there is no such environment variable.');
}
