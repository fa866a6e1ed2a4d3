import { INSTRUCTIONS, LIMITS, MAX_QUERY_DEPTH, type ExecutionLimits } from '../limits.ts';
import { reject, type Response } from '../rejection.ts';
import { answer, openCall, type CallContext, type Outcome, type Request } from './call-context.ts';
import type { CanisterState } from './canister-state.ts';
import { checkIngressSize, close, execute, noSuchCanister, noSuchMethod, resume } from './execute.ts';
import type { Replica } from './replica.ts';

/** Answers a query call at once, with the calls that a composite query makes. Nothing is kept. */
export function query(replica: Replica, canister: CanisterState, request: Request): Outcome {
  return new QueryGraph(replica).call(canister, request, 0);
}

class QueryGraph {
  private readonly calls: CallContext[] = [];

  constructor(private readonly replica: Replica) {}

  call(canister: CanisterState, request: Request, depth: number): Outcome {
    const responses: Response[] = [];
    const call = openCall(request, (response) => responses.push(response));
    this.calls.push(call);
    const refusal = checkIngressSize(request) ?? canister.refusal(false);
    const kind = canister.instance?.module.methods.get(request.method);
    if (refusal) answer(call, refusal);
    else if (depth > MAX_QUERY_DEPTH)
      answer(call, reject('queryTooDeep', 'The composite query calls too deep.'));
    else if (kind === 'composite_query')
      canister.tentatively(
        () => this.compose(canister, call, depth),
        () => false,
      );
    else if (kind === 'query') {
      const entry = `canister_query ${call.method}`;
      execute(this.replica.subnet, canister, {
        context: 'non-replicated query',
        entry,
        call,
        limits: this.limits(),
      });
    } else answer(call, noSuchMethod(canister, 'query', call.method));
    close(canister, call);
    return { response: responses[0] as Response, cost: call.cost };
  }

  private compose(canister: CanisterState, call: CallContext, depth: number): void {
    const { subnet } = this.replica;
    const entry = `canister_composite_query ${call.method}`;
    const { outgoing } = execute(subnet, canister, {
      context: 'composite query',
      entry,
      call,
      limits: this.limits(),
    });
    // Callbacks add their own calls to the list as it is walked.
    for (const made of outgoing) {
      if (call.answered) return;
      const callee = this.replica.find(made.callee);
      const request = { ...made, caller: canister.id.toUint8Array() };
      const response = callee ? this.call(callee, request, depth + 1).response : noSuchCanister(made.callee);
      const task = { call, limits: this.limits(), callback: { response, refund: 0n } };
      outgoing.push(...resume(subnet, canister, made, task, true));
    }
  }

  /** A query and all the calls that it makes share one instruction limit. This gives what is left of it. */
  private limits(): ExecutionLimits {
    const overhead = (this.calls.length - 1) * INSTRUCTIONS.compositeCall;
    const used = this.calls.reduce((sum, { cost }) => sum + cost.instructions, overhead);
    return { ...LIMITS.query, instructions: Math.max(0, LIMITS.query.instructions - used) };
  }
}
