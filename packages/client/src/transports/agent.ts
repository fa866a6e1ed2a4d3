import { Principal } from '@dfinity/principal';
import type { Reject, Transport } from '../transport.ts';
import { rejection, type PrincipalLike } from './shared.ts';

interface Query {
  methodName: string;
  arg: Uint8Array;
}

interface Request extends Query {
  effectiveCanisterId: string;
}

interface Rejected {
  reject_code: number;
  reject_message: string;
}

interface Replied {
  reply: Uint8Array;
}

/** What is used of an `HttpAgent`, from @dfinity/agent or from @icp-sdk/core. */
export interface AgentLike {
  /** Makes a query call. */
  query(canisterId: string, request: Query): Promise<{ reply: { arg: Uint8Array } } | Rejected>;
  /** Sends an update, which may not have run when this returns. */
  call(canisterId: string, request: Request): Promise<{ requestId: Uint8Array; response: { body: unknown } }>;
}

interface UpdatingAgent extends AgentLike {
  /** Sends an update, and waits for its reply. */
  update(canisterId: string, request: Request): Promise<Replied>;
}

/** An agent's errors keep a reject in their `code`. */
function rejectIn(error: unknown): Error | undefined {
  type Code = Partial<Pick<Reject, 'rejectCode'>> & { rejectMessage?: string };
  const code = (error as { code?: Code } | null | undefined)?.code;
  return code?.rejectCode === undefined
    ? undefined
    : rejection(code.rejectCode, code.rejectMessage ?? '', error);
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

  const callAndPoll =
    options &&
    (async (canister: string, request: Request): Promise<Replied> => {
      const { requestId, response } = await agent.call(canister, request);
      const body = response.body as Partial<Rejected> | null | undefined;
      if (body?.reject_code !== undefined) throw rejection(body.reject_code, body.reject_message ?? '');
      return options.pollForResponse(agent, principal as never, requestId as never);
    });
  const update = agent.update?.bind(agent) ?? callAndPoll;
  if (!update) {
    throw new TypeError(
      "This agent cannot wait for an update by itself. Import pollForResponse from the agent's package, " +
        'and call agentTransport(agent, canisterId, { pollForResponse }).',
    );
  }

  return {
    async query(methodName, arg) {
      const response = await agent.query(id, { methodName, arg });
      if ('reply' in response) return response.reply.arg;
      throw rejection(response.reject_code, response.reject_message);
    },
    async update(methodName, arg) {
      try {
        return (await update(id, { methodName, arg, effectiveCanisterId: id })).reply;
      } catch (error) {
        throw rejectIn(error) ?? error;
      }
    },
  };
}
