import { join } from 'node:path';
import { z } from 'zod';
import { backUp, byteSize, counted, exportToFile, FORMATS } from '#transfer';
import { defineCall, NO_INPUT } from './define.ts';

export const tasks = defineCall(NO_INPUT, (_input, session) => session.tasks.list());

export const dismissTask = defineCall(z.object({ id: z.string() }), ({ id }, session) => {
  session.tasks.dismiss(id);
  return null;
});

export const exportTable = defineCall(
  z.object({ table: z.string(), format: z.enum(FORMATS) }),
  async ({ table: name, format }, session) => {
    const table = await session.table(name);
    return session.tasks.start(`Export of ${name}`, async (dialog, folder) => {
      const path = join(folder, 'export');
      const { rows, snapshots } = await exportToFile(
        { ...session.database, dialog },
        table,
        format,
        path,
        {},
      );
      if (snapshots > 1)
        dialog.note(`The rows were read at ${snapshots} moments, so writes between those may show in part.`);
      return { summary: `Exported ${counted(rows, 'row')}.`, file: { path, name: `${name}.${format}` } };
    });
  },
);

export const backup = defineCall(NO_INPUT, (_input, { tasks, database }) =>
  tasks.start('Backup', async (dialog, folder) => {
    if (database.shards)
      throw new Error(
        'The backup of a cluster is a folder, with a file for each shard. Run `cistern backup`.',
      );
    if (database.network.shard) dialog.note('This is one shard, and not the whole cluster.');
    const path = join(folder, 'backup');
    const name = `${database.network.canister}-${new Date().toISOString().slice(0, 10)}.sqlite`;
    const { size, sha256 } = await backUp({ ...database, dialog }, path, false);
    dialog.note(`SHA-256: ${sha256}`);
    return { summary: `Backed up ${byteSize(size)}, verified.`, file: { path, name } };
  }),
);
