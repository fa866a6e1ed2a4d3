import type { AgentLike } from './agent-types.ts';

interface Content {
  readonly arg?: unknown;
}

/** No request expires this soon, so a refusal before then is for a wrong clock, and the call has not run. */
const SHORTEST_LIFE_MS = 30_000;

type Listener = (event: unknown, request?: { body?: { content?: Content } }) => void;

interface LoggingAgent {
  log?: { subscribe?(listener: Listener): void; unsubscribe?(listener: Listener): void };
}

/**
 * Counts how often the agent sends the call whose argument is `arg`, until `stop` is called. An agent resends by
 * itself, and only its log tells of that: each attempt is logged with the request. With no log, the count stays 0.
 *
 * When a copy is refused as expired, the agent signs the call anew, though the first copy may have run. The listener
 * stops that one from being sent.
 */
export function countCopies(agent: AgentLike, arg: Uint8Array): { readonly count: number; stop(): void } {
  const { log } = agent as LoggingAgent;
  let first: { content: Content; sentAt: number } | undefined;
  const listener: Listener = (_, request) => {
    const content = request?.body?.content;
    if (content?.arg !== arg) return;
    first ??= { content, sentAt: Date.now() };
    if (content !== first.content && Date.now() - first.sentAt > SHORTEST_LIFE_MS)
      throw new Error('The call expired before its reply came, and may have been applied.');
    copies.count++;
  };
  const copies = { count: 0, stop: () => log?.unsubscribe?.(listener) };
  log?.subscribe?.(listener);
  return copies;
}
