import { Principal } from '@dfinity/principal';
import { noCost } from '../cost.ts';
import type { OutgoingCall } from '../execution/outgoing-call.ts';
import { CYCLES, LIMITS } from '../limits.ts';
import { reject, type Response } from '../rejection.ts';
import { answer, openCall, type CallContext, type Outcome, type Request } from './call-context.ts';
import type { CanisterState } from './canister-state.ts';
import { close, execute, noSuchCanister, noSuchMethod, resume, screenIngress } from './execute.ts';
import type { Management } from './management.ts';
import { Network } from './network.ts';
import type { Subnet } from './subnet.ts';

const SECOND = 1_000_000_000n;
const COMPOSITE_AS_UPDATE = reject(
  'compositeAsUpdate',
  'Composite query cannot be called in replicated mode',
);
const NOBODY: Request = { caller: new Uint8Array(), method: '', arg: new Uint8Array() };

/** Schedules replicated execution: update calls, calls between canisters, deadlines and timers. */
export class Replica {
  readonly canisters: CanisterState[] = [];
  readonly network = new Network();
  /** While set, no timer fires. */
  timersPaused = false;
  /** For each call with a timeout: the function that times it out, and when that is due. */
  private readonly deadlines = new Map<() => void, bigint>();

  constructor(
    readonly subnet: Subnet,
    private readonly management: Management,
  ) {}

  find(id: Uint8Array): CanisterState | undefined {
    return this.canisters.find((canister) => Buffer.compare(canister.id.toUint8Array(), id) === 0);
  }

  /** Lets deadlines pass and fires the timers that are due, each once, with all that follows. */
  tick(): void {
    const { time } = this.subnet;
    for (const [timeOut, deadline] of this.deadlines) if (deadline <= time) timeOut();
    for (const canister of this.timersPaused ? [] : this.canisters) {
      if (canister.refusal(true)) continue;
      this.runSystemTask(canister, 'canister_heartbeat');
      if (canister.timer === 0n || canister.timer > time) continue;
      canister.timer = 0n;
      this.runSystemTask(canister, 'canister_global_timer');
    }
    this.network.drain();
  }

  /**
   * Runs an update call, after the timers that are due. `done` is called before this returns, unless the answer
   * waits on a held message. A call that is not ingress skips `inspect_message` and the ingress fee.
   */
  submit(
    canister: CanisterState,
    request: Request,
    isIngress: boolean,
    done: (outcome: Outcome, screened: boolean) => void,
  ): void {
    this.tick();
    const refusal = isIngress ? screenIngress(this.subnet, canister, request) : undefined;
    if (refusal) {
      done({ response: refusal, cost: noCost() }, true);
      return;
    }
    const call = openCall(request, (response) => done({ response, cost: call.cost }, false));
    if (isIngress) {
      call.cost.cycles =
        CYCLES.ingress + CYCLES.ingressByte * (Buffer.byteLength(call.method) + call.arg.length);
      canister.pay(call.cost.cycles);
    }
    this.network.enqueue(() => this.serve(canister, call));
    this.network.drain();
  }

  private runSystemTask(canister: CanisterState, entry: string): void {
    if (!canister.instance?.has(entry)) return;
    const call = { ...openCall(NOBODY), answered: true };
    const { outgoing } = execute(this.subnet, canister, {
      context: 'system task',
      entry,
      call,
      limits: LIMITS.update,
    });
    this.proceed(canister, call, outgoing);
  }

  private serve(canister: CanisterState, call: CallContext): void {
    const kind = canister.instance?.module.methods.get(call.method);
    const refusal = canister.refusal(true);
    if (refusal || !kind || kind === 'composite_query') {
      answer(call, refusal ?? (kind ? COMPOSITE_AS_UPDATE : noSuchMethod(canister, 'update', call.method)));
      return;
    }
    const { outgoing } = execute(this.subnet, canister, {
      context: kind === 'update' ? 'update' : 'replicated query',
      limits: kind === 'update' ? LIMITS.update : LIMITS.replicatedQuery,
      entry: `canister_${kind} ${call.method}`,
      call,
    });
    this.proceed(canister, call, outgoing);
  }

  /** Sends the calls that an execution made, and closes its call if it waits for nothing. */
  private proceed(canister: CanisterState, call: CallContext, outgoing: OutgoingCall[]): void {
    for (const made of outgoing) this.send(canister, call, made);
    if (call.awaiting === 0) close(canister, call);
  }

  private send(canister: CanisterState, origin: CallContext, made: OutgoingCall): void {
    const bounded = made.timeoutSeconds !== undefined;
    const deadline = bounded ? this.subnet.time + BigInt(made.timeoutSeconds ?? 0) * SECOND : 0n;
    const message = {
      caller: canister.id,
      callee: Principal.fromUint8Array(made.callee),
      method: made.method,
      bounded,
    };

    const receive = (response: Response, refund: bigint): void => {
      this.deadlines.delete(timeOut);
      this.receive(canister, origin, made, { response, refund });
    };
    const timeOut = (): void => receive(reject('timedOut', 'Call deadline has expired.'), 0n);
    const drop = (): void => {
      if (!bounded) receive(reject('undeliverable', 'The request could not be delivered.'), made.cycles);
    };
    const respond = (response: Response, refund: bigint): void => {
      this.network.send(
        { ...message, kind: 'response' },
        { deliver: () => receive(response, refund), drop, timeOut },
      );
    };
    const deliver = (): void => {
      const call = {
        ...openCall({ ...made, caller: canister.id.toUint8Array() }, respond),
        cycles: made.cycles,
        deadline,
      };
      const callee = this.find(made.callee);
      if (callee) this.serve(callee, call);
      else
        answer(
          call,
          made.callee.length === 0 ? this.management.call(made.method) : noSuchCanister(made.callee),
        );
    };

    origin.awaiting++;
    canister.awaited.add(made);
    if (bounded) this.deadlines.set(timeOut, deadline);
    this.network.send({ ...message, kind: 'request' }, { deliver, drop, timeOut });
  }

  private receive(
    canister: CanisterState,
    call: CallContext,
    made: OutgoingCall,
    callback: { response: Response; refund: bigint },
  ): void {
    // A response that comes after the wait has ended is dropped.
    if (!canister.awaited.has(made)) return;
    const { response, refund } = callback;
    const fee =
      CYCLES.callByte * ('reply' in response ? response.reply.length : Buffer.byteLength(response.message));
    canister.balance += refund;
    canister.pay(fee);
    call.cost.cycles += fee;
    const outgoing = resume(this.subnet, canister, made, { call, limits: LIMITS.update, callback }, false);
    canister.awaited.delete(made);
    call.awaiting--;
    this.proceed(canister, call, outgoing);
  }
}
