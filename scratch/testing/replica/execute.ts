import { Principal } from '@dfinity/principal';
import { Execution, type Task } from '../execution/execution.ts';
import type { OutgoingCall } from '../execution/outgoing-call.ts';
import { LIMITS, MAX_INGRESS_BYTES } from '../limits.ts';
import { reject, type Reject } from '../rejection.ts';
import { answer, openCall, type CallContext, type Request } from './call-context.ts';
import type { CanisterState } from './canister-state.ts';
import type { Subnet } from './subnet.ts';

const KEEPS_NOTHING = new Set<Task['context']>([
  'replicated query',
  'non-replicated query',
  'inspect message',
]);

/** Runs one execution, keeps or undoes its changes, takes its fee, and passes on its answer. */
export function execute(subnet: Subnet, canister: CanisterState, task: Task): Execution {
  const { instance } = canister;
  if (!instance) throw new Error(`Canister ${canister.name} has no module to run.`);
  const { call, context } = task;
  const execution = new Execution(subnet, canister, instance, task);
  const balanceAfter = canister.tentatively(
    () => (execution.run().failure ? undefined : canister.balance),
    (balance) => balance !== undefined && !KEEPS_NOTHING.has(context),
  );
  // A replicated query keeps no memory, but the cycles that it accepted or burned stay so.
  canister.balance = balanceAfter ?? canister.balance;
  canister.pay(execution.fee);

  if (execution.failure) {
    call.lastTrap = execution.failure;
    execution.outgoing.length = 0;
  } else {
    if (execution.replicated) canister.version++;
    call.cycles -= execution.acceptedCycles;
    if (execution.response) answer(call, execution.response);
  }
  return execution;
}

/** Runs the callback for a response, and the cleanup if that traps. Returns the calls that it made. */
export function resume(
  subnet: Subnet,
  canister: CanisterState,
  made: OutgoingCall,
  task: Pick<Required<Task>, 'call' | 'limits' | 'callback'>,
  composite: boolean,
): OutgoingCall[] {
  const prefix = composite ? 'composite ' : '';
  const replied = 'reply' in task.callback.response;
  const { failure, outgoing } = execute(subnet, canister, {
    ...task,
    context: `${prefix}${replied ? 'reply' : 'reject'} callback`,
    entry: replied ? made.onReply : made.onReject,
  });
  if (failure && made.onCleanup) {
    execute(subnet, canister, { ...task, context: `${prefix}cleanup`, entry: made.onCleanup });
    task.call.lastTrap = failure;
  }
  return outgoing;
}

/** Rejects a call that the canister has finished with and has not answered. */
export function close(canister: CanisterState, call: CallContext): void {
  if (call.answered) return;
  answer(call, call.lastTrap ?? reject('noReply', `Canister ${canister.name} did not reply to the call`));
}

export function noSuchMethod({ name }: CanisterState, kind: string, method: string): Reject {
  return reject('noMethod', `Error from Canister ${name}: Canister has no ${kind} method '${method}'.`);
}

export function checkIngressSize({ method, arg }: Request): Reject | undefined {
  const size = Buffer.byteLength(method) + arg.length;
  if (size <= MAX_INGRESS_BYTES) return undefined;
  return reject(
    'tooLarge',
    `The request is too large: its ${size} bytes pass the limit of ${MAX_INGRESS_BYTES}.`,
  );
}

/** Why an update call from outside the IC is turned away before it costs the canister anything, if it is. */
export function screenIngress(subnet: Subnet, canister: CanisterState, request: Request): Reject | undefined {
  const refusal = checkIngressSize(request) ?? canister.refusal(true);
  const entry = 'canister_inspect_message';
  if (refusal || !canister.instance?.has(entry)) return refusal;
  const task: Task = { context: 'inspect message', entry, call: openCall(request), limits: LIMITS.inspect };
  const { failure, accepted } = execute(subnet, canister, task);
  if (failure || accepted) return failure;
  return reject('rejected', `Error from Canister ${canister.name}: Canister rejected the message`);
}

export function noSuchCanister(id: Uint8Array): Reject {
  return reject('noCanister', `Canister ${Principal.fromUint8Array(id).toText()} not found`);
}
