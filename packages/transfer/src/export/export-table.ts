import { existsSync, fstatSync, fsyncSync, ftruncateSync, readFileSync, rmSync } from 'node:fs';
import { writeWhole } from '#linker';
import { writeAt } from '#node-engine';
import { messageOf } from '#schema';
import { tenantColumnOf } from '../cluster/placement.ts';
import { ShardPages } from '../cluster/shard-pages.ts';
import { Destination } from '../files/destination.ts';
import type { FileFormat } from '../formats.ts';
import type { Connection } from '../remote/connection.ts';
import type { TableShape } from '../remote/tables.ts';
import { counted } from '../wording.ts';
import { TablePages, type Pages } from './table-pages.ts';
import { writerFor, type RowWriter } from './writers.ts';

export interface Exported {
  readonly rows: number;
  /** How many states of the table were read. With more than one, the rows may be inconsistent. */
  readonly snapshots: number;
  /** For a sharded table in a cluster: how many shards were read, one after another. */
  readonly shards?: number;
}

/** How far an export to a file has come. */
interface Position {
  /** What is being exported: another export does not go on from here. */
  readonly subject: string;
  readonly rows: number;
  readonly bytes: number;
  readonly cursor?: string;
}

const writerOf = (table: TableShape, format: FileFormat): RowWriter =>
  writerFor(
    format,
    table.columns.map(({ name }) => name),
  );

async function pagesOf({ messenger, shards }: Connection, table: TableShape): Promise<Pages> {
  if (!shards || (await tenantColumnOf(messenger, table.name)) === undefined)
    return new TablePages(messenger, table);
  const cluster = shards.cluster.withReads(messenger.byConsensus);
  return new ShardPages(cluster, (await cluster.refresh(false)).shards, table);
}

const exported = (rows: number, { snapshots, layout }: Pages, resumes = false): Exported => ({
  rows,
  snapshots: snapshots + (resumes ? 1 : 0),
  ...(layout && { shards: layout.length }),
});

export async function exportToOutput(
  connection: Connection,
  table: TableShape,
  format: FileFormat,
  write: (text: string) => Promise<void>,
): Promise<Exported> {
  const writer = writerOf(table, format);
  const pages = await pagesOf(connection, table);
  const progress = connection.dialog.progress();
  let rows = 0;
  for await (const page of pages.after(undefined)) {
    await write((rows === 0 ? writer.start : '') + writer.rows(page.rows, rows === 0));
    rows += page.rows.length;
    progress(`Exported ${counted(rows, 'row')}`);
  }
  await write((rows === 0 ? writer.start : '') + writer.end);
  return exported(rows, pages);
}

/** With `resume`, it goes on after the rows of an interrupted run. */
export async function exportToFile(
  connection: Connection,
  table: TableShape,
  format: FileFormat,
  path: string,
  { force = false, resume = false }: { force?: boolean; resume?: boolean },
): Promise<Exported> {
  const { name, dialog } = connection;
  const pages = await pagesOf(connection, table);
  using destination = await Destination.open(path, force, dialog);
  const { file } = destination;
  const writer = writerOf(table, format);
  const positionFile = `${destination.partial}.json`;
  const subject = JSON.stringify([
    name,
    table.name,
    table.columns.map((column) => column.name),
    format,
    ...(pages.layout ?? []),
  ]);
  const earlier =
    resume && existsSync(positionFile)
      ? (JSON.parse(readFileSync(positionFile, 'utf8')) as Position)
      : undefined;
  const resumes = earlier?.subject === subject && earlier.bytes <= fstatSync(file).size;
  let position: Position = resumes ? earlier : { subject, rows: 0, bytes: 0 };
  const append = (text: string): number => {
    // Without a byte order mark, Excel reads UTF-8 as another encoding.
    const start = position.bytes > 0 ? '' : (format === 'csv' ? '\uFEFF' : '') + writer.start;
    const bytes = Buffer.from(start + text);
    writeAt(file, position.bytes, bytes);
    fsyncSync(file);
    return position.bytes + bytes.length;
  };
  if (resumes) dialog.note(`Going on after the first ${counted(position.rows, 'row')}.`);
  else rmSync(positionFile, { force: true });
  ftruncateSync(file, position.bytes);

  const progress = dialog.progress();
  try {
    for await (const { rows, cursor } of pages.after(
      resumes ? Buffer.from(position.cursor ?? '', 'hex') : undefined,
    )) {
      const bytes = append(writer.rows(rows, position.rows === 0));
      position = {
        subject,
        rows: position.rows + rows.length,
        bytes,
        cursor: Buffer.from(cursor).toString('hex'),
      };
      writeWhole(positionFile, JSON.stringify(position));
      progress(`Exported ${counted(position.rows, 'row')}`);
    }
  } catch (cause) {
    if (position.rows === 0) throw cause;
    throw new Error(
      `${messageOf(cause)}\nTo go on after the first ${counted(position.rows, 'row')}, pass --resume.`,
      { cause },
    );
  }
  append(writer.end);
  destination.finish();
  rmSync(positionFile, { force: true });
  return exported(position.rows, pages, resumes);
}
