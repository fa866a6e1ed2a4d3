import { Actor, Certificate, HttpAgent, pollForResponse } from '@dfinity/agent';
import { IDL } from '@dfinity/candid';
import { Principal } from '@dfinity/principal';
import { agentTransport, isReject, type Transport } from '#client';
import { messageOf } from '#schema';
import type { CanisterStatus } from './cycles.ts';
import { loadIdentity } from './identity.ts';
import type { Target } from './target.ts';

const firstLine = (error: unknown): string => messageOf(error).replace(/\n[^]*/, '');

export async function agentFor(target: Target): Promise<HttpAgent> {
  const { url, identity, rootKey } = target;
  // The agent warns, with a stack trace, of failures that it goes on to throw.
  if (!process.env.CISTERN_DEBUG) console.warn = (): void => undefined;
  const agent = HttpAgent.createSync({
    host: url,
    identity: await loadIdentity(identity),
    // Given no key and not told to fetch one, the agent uses mainnet's.
    rootKey: typeof rootKey === 'string' ? undefined : rootKey,
    shouldFetchRootKey: rootKey === 'fetch',
    retryTimes: 1,
  });
  if (rootKey === 'fetch') await answerOf(agent.fetchRootKey(), target);
  if (target.mayHaveWrongKey) await checkRootKey(agent, target);
  return agent;
}

export function transportTo(agent: HttpAgent, canister: string): Transport {
  const transport = agentTransport(agent, canister, { pollForResponse });
  return {
    query: (method, arg) => transport.query(method, arg).catch(withoutStack),
    update: (method, arg) => transport.update(method, arg).catch(withoutStack),
  };
}

const StatusArgs = IDL.Record({ canister_id: IDL.Principal });
const Status = IDL.Record({
  idle_cycles_burned_per_day: IDL.Nat,
  reserved_cycles: IDL.Nat,
  settings: IDL.Record({ freezing_threshold: IDL.Nat }),
});

/** What the IC's management canister says of a canister. It tells only controllers, so this is undefined for others. */
export async function canisterStatus(
  agent: HttpAgent,
  canister: string,
): Promise<CanisterStatus | undefined> {
  const id = Principal.fromText(canister);
  const management = Actor.createActor<{ canister_status(args: object): Promise<CanisterStatus> }>(
    () => IDL.Service({ canister_status: IDL.Func([StatusArgs], [Status]) }),
    { agent, canisterId: Principal.managementCanister(), effectiveCanisterId: id },
  );
  return management.canister_status({ canister_id: id }).catch(() => undefined);
}

/** The agent puts stack traces into its messages. */
function withoutStack(error: unknown): never {
  throw error instanceof Error && isReject(error) ? error : new Error(firstLine(error), { cause: error });
}

function answerOf<Answer>(request: Promise<Answer>, { url, canister }: Target): Promise<Answer> {
  return request.catch((cause: unknown) => {
    throw new Error(`${url} does not answer as an IC network that has ${canister}. ${firstLine(cause)}`, {
      cause,
    });
  });
}

/** Checks the root key before any call. With a wrong one a write would still run, and only its reply would be refused. */
async function checkRootKey(agent: HttpAgent, target: Target): Promise<void> {
  const canisterId = Principal.fromText(target.canister);
  const { certificate } = await answerOf(
    agent.readState(canisterId, { paths: [[Buffer.from('time')]] }),
    target,
  );
  try {
    await Certificate.create({ certificate, canisterId, rootKey: agent.rootKey ?? new Uint8Array() });
  } catch (cause) {
    const advice = "If it is not mainnet, give its key with --root-key; and check this machine's clock.";
    throw new Error(`The answers of ${target.url} cannot be verified. ${advice} ${firstLine(cause)}`, {
      cause,
    });
  }
}
