import type { Transport } from 'cistern-db/client';
import { Messenger } from '../packages/client/src/index.ts';
import type { Connection } from '../packages/transfer/src/index.ts';

/** What a backup, a restore or an import calls through. It prints nothing, and agrees to every question. */
export function quietConnection(transport: Transport): Connection {
  const quiet = (): undefined => undefined;
  const dialog = { note: quiet, progress: () => quiet, confirm: () => Promise.resolve() };
  return { messenger: new Messenger(transport, 0, false), name: 'bench', dialog };
}
