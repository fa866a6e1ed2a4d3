import { CYCLES, LIMITS } from '../limits.ts';
import { Trap } from '../rejection.ts';
import { requestFee } from './calling-api.ts';
import { AFTER_START, ANYWHERE } from './contexts.ts';
import type { Execution } from './execution.ts';
import { join128, systemCall, write128, type SystemCall, type SystemCalls } from './system-call.ts';

const RECEIVING = 'U RQ Ry Rt';
/** The IC sets aside enough for the largest response and the longest callback. */
const RESPONSE_RESERVE =
  CYCLES.callByte * LIMITS.update.replyBytes + CYCLES.execution + LIMITS.update.instructions;

/** An amount that can be read as 64 bits, or as 128 through memory. */
function amount(name: string, contexts: string, get: (execution: Execution) => bigint): SystemCalls {
  return {
    [name]: systemCall('-> i64', contexts, (execution) => {
      if (get(execution) >> 64n)
        throw new Trap('trapped', 'Canister trapped: the amount of cycles needs 128 bits');
      return get(execution);
    }),
    [`${name}128`]: systemCall('I ->', contexts, (execution, target: number) =>
      write128(execution, target, get(execution)),
    ),
  };
}

/** A `cost_*` call for a service that the local host lacks, such as signing. It traps. */
function unpriced(signature: string): SystemCall {
  return systemCall(signature, ANYWHERE, ({ systemCall: name }) => {
    throw new Trap('trapped', `Canister trapped: the local host does not provide ic0.${name}`);
  });
}

export const CYCLES_API: SystemCalls = {
  ...amount('canister_cycle_balance', AFTER_START, ({ canister }) => canister.balance),
  ...amount('msg_cycles_available', RECEIVING, available),
  ...amount('msg_cycles_refunded', 'Ry Rt', ({ callback }) => callback?.refund ?? 0n),
  canister_liquid_cycle_balance128: systemCall('I ->', AFTER_START, (execution, target: number) =>
    write128(execution, target, execution.canister.balance),
  ),
  msg_cycles_accept: systemCall('i64 -> i64', RECEIVING, accept),
  msg_cycles_accept128: systemCall(
    'i64 i64 I ->',
    RECEIVING,
    (execution, high: bigint, low: bigint, target: number) =>
      write128(execution, target, accept(execution, join128(high, low))),
  ),
  cycles_burn128: systemCall(
    'i64 i64 I ->',
    'I G U RQ Ry Rt C T',
    (execution, high: bigint, low: bigint, target: number) => {
      const burned = min(join128(high, low), execution.canister.balance);
      execution.canister.balance -= burned;
      write128(execution, target, burned);
    },
  ),
  cost_call: systemCall(
    'i64 i64 I ->',
    ANYWHERE,
    (execution, nameSize: bigint, argSize: bigint, target: number) =>
      write128(execution, target, BigInt(requestFee(Number(nameSize + argSize)) + RESPONSE_RESERVE)),
  ),
  cost_create_canister: unpriced('I ->'),
  cost_http_request: unpriced('i64 i64 I ->'),
  cost_sign_with_ecdsa: unpriced('I I i32 I -> i32'),
  cost_sign_with_schnorr: unpriced('I I i32 I -> i32'),
  cost_vetkd_derive_key: unpriced('I I i32 I -> i32'),
};

function available({ call, response, acceptedCycles }: Execution): bigint {
  return (response ?? call.answered) ? 0n : call.cycles - acceptedCycles;
}

function accept(execution: Execution, wanted: bigint): bigint {
  const accepted = min(wanted, available(execution));
  execution.acceptedCycles += accepted;
  execution.canister.balance += accepted;
  return accepted;
}

function min(a: bigint, b: bigint): bigint {
  return a < b ? a : b;
}
