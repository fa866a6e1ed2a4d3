import type { Principal } from '@dfinity/principal';
import type { AgentLike, Replied } from './agent-types.ts';
import { rejection } from './shared.ts';

/** The `pollForResponse` of an agent's package. It calls `strategy` whenever the request has no answer yet. */
export type Poll = (
  agent: AgentLike,
  canisterId: never,
  requestId: never,
  options?: { strategy(canisterId: unknown, requestId: unknown, status: string): Promise<void> },
) => Promise<Replied>;

/** `absent`: the subnet has not taken the request in. `unreadable`: this agent cannot verify a status. */
type Status = Replied | 'pending' | 'absent' | 'unreadable';

interface Certificate {
  lookup_path(path: (string | Uint8Array)[]): { value?: Uint8Array };
}

interface StateReader {
  readState?(
    canisterId: string,
    options: { paths: Uint8Array[][] },
  ): Promise<{ verifiedCertificate?: Certificate }>;
}

const POLL_MS = 1000;
/** Five minutes, as long as an agent waits for an update. */
const MOST_POLLS = 300;

function statusIn(certificate: Certificate, requestId: Uint8Array): Status {
  const field = (name: string): Uint8Array | undefined =>
    certificate.lookup_path(['request_status', requestId, name]).value;
  const text = (name: string): string => new TextDecoder().decode(field(name));
  const [status, reply, rejectCode] = [text('status'), field('reply'), field('reject_code')?.[0]];
  if (status === '') return 'absent';
  if (status === 'received' || status === 'processing') return 'pending';
  if (reply) return { reply };
  if (rejectCode !== undefined) throw rejection(rejectCode, text('reject_message'));
  throw new Error('The call has run, but the IC no longer has its reply.');
}

async function pollOnce(poll: Poll, agent: AgentLike, canister: Principal, id: Uint8Array): Promise<Status> {
  let unanswered: Status | undefined;
  const strategy = (_canister: unknown, _id: unknown, status: string): Promise<void> => {
    unanswered = status === 'unknown' ? 'absent' : 'pending';
    return Promise.reject(new Error('Polling stops here.'));
  };
  try {
    return await poll(agent, canister as never, id as never, { strategy });
  } catch (error) {
    if (unanswered) return unanswered;
    throw error;
  }
}

async function readStatus(
  agent: AgentLike,
  canister: Principal,
  id: Uint8Array,
  poll?: Poll,
): Promise<Status> {
  // Only agents that have `update` may verify in `readState`. The others leave that to `pollForResponse`.
  if ('update' in agent) {
    const paths = [[new TextEncoder().encode('request_status'), id]];
    const state = await (agent as StateReader).readState?.(canister.toText(), { paths });
    if (state?.verifiedCertificate) return statusIn(state.verifiedCertificate, id);
  }
  return poll ? pollOnce(poll, agent, canister, id) : 'unreadable';
}

/** What the subnet certifies of a request, once it is no longer running. If it was rejected, this throws the reject. */
export async function finalStatus(
  agent: AgentLike,
  canister: Principal,
  requestId: Uint8Array,
  poll?: Poll,
): Promise<Exclude<Status, 'pending'>> {
  for (let polls = 0; polls < MOST_POLLS; polls++) {
    const status = await readStatus(agent, canister, requestId, poll);
    if (status !== 'pending') return status;
    await new Promise((resolve) => setTimeout(resolve, POLL_MS));
  }
  throw new Error('The call is still running.');
}
