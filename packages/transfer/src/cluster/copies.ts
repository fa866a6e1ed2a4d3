import { syncCopies } from '#client';
import { hasCode, messageOf } from '#schema';
import type { Connection } from '../remote/connection.ts';

/** Brings the copied tables from the home to every shard, after a write at the home. Warns if it cannot. */
export async function spreadCopiedTables({ shards, dialog }: Connection): Promise<void> {
  if (!shards) return;
  const { cluster } = shards;
  try {
    const others = (await cluster.refresh()).shards.slice(1).map(({ id }) => id);
    await syncCopies(cluster, others);
  } catch (error) {
    const reason = hasCode(error, 'ACCESS_DENIED')
      ? 'Sending them takes the right to operate.'
      : messageOf(error);
    dialog.note(
      `warning: the shards' copied tables may be behind the home's, until \`cistern shards sync\` is run. ${reason}`,
    );
  }
}
