import type { HttpAgent } from '@dfinity/agent';
import { Messenger } from '#client';
import type { Connection } from '#transfer';
import { TERMINAL } from '../terminal.ts';
import type { CanisterStatus } from './cycles.ts';
import { resolveTarget, type TargetOptions } from './target.ts';

const RESENDS = 3;

interface CommandConnection extends Connection {
  agent: HttpAgent;
  canisterStatus: () => Promise<CanisterStatus | undefined>;
}

export async function openConnection(options: TargetOptions): Promise<CommandConnection> {
  const target = resolveTarget(options);
  // The cryptography takes a while to load, which other commands need not wait for.
  const { agentFor, canisterStatus, transportTo } = await import('./agent.ts');
  const agent = await agentFor(target);
  return {
    messenger: new Messenger(transportTo(agent, target.canister), RESENDS, false),
    name: `${target.canister} on ${target.url}`,
    dialog: TERMINAL,
    agent,
    canisterStatus: () => canisterStatus(agent, target.canister),
  };
}
