import { Messenger } from '#client';
import type { Connection } from '#transfer';
import { TERMINAL } from '../terminal.ts';
import { resolveTarget, type TargetOptions } from './target.ts';

const RESENDS = 3;

export async function openConnection(options: TargetOptions): Promise<Connection> {
  const target = resolveTarget(options);
  // The cryptography takes a while to load, which other commands need not wait for.
  const { transportTo } = await import('./agent.ts');
  return {
    messenger: new Messenger(await transportTo(target), RESENDS, false),
    name: `${target.canister} on ${target.url}`,
    dialog: TERMINAL,
  };
}
