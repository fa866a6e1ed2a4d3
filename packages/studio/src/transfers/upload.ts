import { createHash } from 'node:crypto';
import { rmSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { extname, join } from 'node:path';
import type { Readable } from 'node:stream';
import { z } from 'zod';
import { failure, messageOf } from '#schema';
import { counted, DATE_NUMBERS, DATE_ORDERS, FileImport, IMPORT_FORMATS } from '#transfer';
import { checked } from '../calls/define.ts';
import type { Session } from '../session.ts';
import type { Task } from './tasks.ts';

const Upload = z.object({
  table: z.string(),
  name: z.string(),
  onConflict: z.enum(['fail', 'skip', 'update']).optional(),
  format: z.enum(IMPORT_FORMATS).optional(),
  encoding: z.string().optional(),
  dateOrder: z.enum(DATE_ORDERS).optional(),
  dateNumbers: z.enum(DATE_NUMBERS).optional(),
  firstYear: z.coerce.number().int().min(1000).optional(),
  decimal: z.enum(['point', 'comma']).optional(),
  null: z.string().optional(),
  apostrophes: z.enum(['keep', 'remove']).optional(),
  sheet: z.string().optional(),
  rowsAt: z.string().optional(),
  skip: z.coerce.number().int().min(0).optional(),
  skipUnknown: z.stringbool().optional(),
});

/** Saves the file that a request holds, and starts its import. `given` has the options of `cistern import`. */
export async function importUpload(body: Readable, given: unknown, session: Session): Promise<Task> {
  const { table: tableName, name, ...options } = checked(Upload, given);
  const table = await session.table(tableName);
  // An import that has stopped goes on from where it was if its file comes again under the same path.
  const digest = createHash('sha256')
    .update(JSON.stringify([tableName, name]))
    .digest('hex');
  const path = join(
    session.tasks.folder('uploads'),
    digest + (/^\.\w{1,10}$/.exec(extname(name))?.[0] ?? ''),
  );
  try {
    await writeFile(path, body, { flag: 'wx' });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EEXIST')
      throw failure('CONFLICT', `${name} is being imported into ${tableName} already.`);
    rmSync(path, { force: true });
    throw error;
  }

  return session.tasks.start(`Import of ${name} into ${tableName}`, async (dialog) => {
    const named = (text: string): string => text.replaceAll(path, () => name);
    const note = (text: string): void => dialog.note(named(text));
    try {
      const connection = { ...session.database, dialog: { ...dialog, note } };
      const { sent, written } = await new FileImport(connection, table, path, options).run();
      if (sent > written) note(`Passed over ${counted(sent - written, 'row')} whose key was taken.`);
      return { summary: `Imported ${counted(written, 'row')}.` };
    } catch (cause) {
      throw new Error(named(messageOf(cause)), { cause });
    } finally {
      rmSync(path, { force: true });
    }
  });
}
