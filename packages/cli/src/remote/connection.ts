import { Caller, messageFor } from '../../../client/src/calls/caller.ts';
import type { Endpoint } from '../../../client/src/calls/endpoints.ts';
import { resolveTarget, type TargetOptions } from './target.ts';

export interface Connection {
  readonly caller: Caller;
  /** Names the canister and its network. */
  readonly name: string;
}

const RESENDS = 3;

export async function openConnection(options: TargetOptions): Promise<Connection> {
  const target = resolveTarget(options);
  // The cryptography takes a while to load, which other commands need not wait for.
  const { transportTo } = await import('./agent.ts');
  return {
    caller: new Caller(await transportTo(target), RESENDS, false),
    name: `${target.canister} on ${target.url}`,
  };
}

/** Makes a call that does no harm when it arrives twice, and again if its answer is lost. */
export function insist<Result>(
  caller: Caller,
  endpoint: Endpoint<Result>,
  ...args: unknown[]
): Promise<Result> {
  return caller.repeat(endpoint, messageFor(endpoint, args));
}
