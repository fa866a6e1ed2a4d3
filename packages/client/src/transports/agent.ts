import { Principal } from '@dfinity/principal';
import { messageOf } from '#schema';
import { isReject } from '../calls/failures.ts';
import type { Transport } from '../transport.ts';
import {
  faultOf,
  type AgentLike,
  type Rejected,
  type Replied,
  type Request,
  type UpdatingAgent,
} from './agent-types.ts';
import { queryFailure, updateFailure } from './http-refusals.ts';
import { finalStatus, type Poll } from './request-status.ts';
import { countCopies } from './sent-copies.ts';
import { rejection, type PrincipalLike } from './shared.ts';

/** The reject that an agent's error holds, or else the error. */
function asReject(error: unknown): unknown {
  const { rejectCode, rejectMessage = '' } = faultOf(error);
  return rejectCode === undefined ? error : rejection(rejectCode, rejectMessage, error);
}

/** Does what a later agent's `update` does, and fails in the same form. */
async function callAndPoll(
  agent: AgentLike,
  canister: Principal,
  request: Request,
  poll: Poll,
): Promise<Replied> {
  const { requestId, response } = await agent.call(canister.toText(), request);
  const { reject_code: rejectCode, reject_message: rejectMessage } = (response.body ??
    {}) as Partial<Rejected>;
  if (rejectCode === undefined) return poll(agent, canister as never, requestId as never);
  throw Object.assign(new Error(rejectMessage), {
    code: { rejectCode, rejectMessage, requestId, isCertified: false },
  });
}

/**
 * Calls a database through an IC agent, as the agent's identity. The agent checks signatures and certificates.
 *
 * @example
 * const agent = await HttpAgent.create({ host, identity });
 * const db = connect(schema, agentTransport(agent, canisterId));
 */
export function agentTransport(agent: UpdatingAgent, canisterId: PrincipalLike | string): Transport;
/**
 * Calls a database through an agent that has no `update` method, such as that of @dfinity/agent 3. Pass the
 * `pollForResponse` of the agent's package.
 */
export function agentTransport<Agent extends AgentLike>(
  agent: Agent,
  canisterId: PrincipalLike | string,
  options: { pollForResponse: (agent: Agent, canisterId: never, requestId: never) => Promise<Replied> },
): Transport;
export function agentTransport(
  agent: AgentLike & Partial<UpdatingAgent>,
  canisterId: PrincipalLike | string,
  options?: { pollForResponse: (agent: AgentLike, canisterId: never, requestId: never) => Promise<Replied> },
): Transport {
  const principal = Principal.fromText(typeof canisterId === 'string' ? canisterId : canisterId.toText());
  const id = principal.toText();

  const poll = options?.pollForResponse;
  const update =
    agent.update?.bind(agent, id) ??
    (poll && ((request: Request) => callAndPoll(agent, principal, request, poll)));
  if (!update) {
    throw new TypeError(
      "This agent cannot wait for an update by itself. Import pollForResponse from the agent's package, " +
        'and call agentTransport(agent, canisterId, { pollForResponse }).',
    );
  }

  /**
   * A node checks a call before it looks whether it has seen it. So it can refuse the second copy of a call whose
   * first has run, as when the canister has stopped in between. Only the request's status tells.
   */
  async function afterRefusal(refusal: unknown, requestId: Uint8Array, copies: number): Promise<Replied> {
    const doubt = `A node refused it, but it may have been sent before. The node said: ${faultOf(refusal).rejectMessage ?? ''}`;
    const status = await finalStatus(agent, principal, requestId, poll).catch((error: unknown) => {
      const cause = asReject(error);
      if (cause instanceof Error && isReject(cause)) throw cause;
      throw new Error(`${doubt} Its status could not be read: ${messageOf(error)}`, { cause });
    });
    if (typeof status === 'object') return status;
    // An earlier copy that has not run may still wait at a node, and run once the canister is started.
    const isRefused = status === 'absent' ? copies <= 1 : copies === 1;
    throw isRefused ? asReject(refusal) : new Error(doubt, { cause: refusal });
  }

  return {
    trust: { canisterId: principal, rootKey: () => agent.rootKey },
    async query(methodName, arg) {
      const response = await agent.query(id, { methodName, arg }).catch((error: unknown) => {
        throw queryFailure(error);
      });
      if ('reply' in response) return response.reply.arg;
      throw rejection(response.reject_code, response.reject_message);
    },
    async update(methodName, given) {
      // A view of its own tells this call's copies from those of another call with the same bytes.
      const arg = given.subarray();
      const [copies, startedAt] = [countCopies(agent, arg), Date.now()];
      try {
        return (await update({ methodName, arg, effectiveCanisterId: id })).reply;
      } catch (error) {
        const { rejectCode, isCertified, requestId } = faultOf(error);
        if (rejectCode === undefined) throw updateFailure(error, Date.now() - startedAt);
        if (isCertified !== false || !requestId) throw asReject(error);
        return (await afterRefusal(error, requestId, copies.count)).reply;
      } finally {
        copies.stop();
      }
    },
  };
}
