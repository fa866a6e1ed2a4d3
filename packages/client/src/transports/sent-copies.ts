import type { AgentLike } from './agent-types.ts';

type Listener = (event: unknown, request?: { body?: { content?: { arg?: unknown } } }) => void;

interface LoggingAgent {
  log?: { subscribe?(listener: Listener): void; unsubscribe?(listener: Listener): void };
}

/**
 * Counts how often the agent sends the call whose argument is `arg`, until `stop` is called. An agent resends by
 * itself, and only its log tells of that: each attempt is logged with the request. With no log, the count stays 0.
 */
export function countCopies(agent: AgentLike, arg: Uint8Array): { readonly count: number; stop(): void } {
  const { log } = agent as LoggingAgent;
  const listener: Listener = (_, request) => {
    if (request?.body?.content?.arg === arg) copies.count++;
  };
  const copies = { count: 0, stop: () => log?.unsubscribe?.(listener) };
  log?.subscribe?.(listener);
  return copies;
}
