import { createHash, randomUUID, type Hash } from 'node:crypto';
import { messageFor } from '#client';
import { RETENTION_MS } from '#database';
import { CisternError, hasCode, LIMITS, messageWithoutRow } from '#schema';
import { spreadCopiedTables } from '../cluster/copies.ts';
import { RowRouter } from '../cluster/row-router.ts';
import type { Connection } from '../remote/connection.ts';
import type { RemoteTable } from '../remote/tables.ts';
import { INSERT_BATCH, openCell, type WireCell } from '../remote/wire-rows.ts';
import { jsonRow } from '../values/write-cell.ts';
import { counted } from '../wording.ts';
import { Checkpoint, type ImportState } from './checkpoint.ts';
import { openFile, writableNames, type FileRow } from './file-rows.ts';
import { ParentsFirst } from './parents-first.ts';
import type { ReadOptions } from './parsed-row.ts';

export interface ImportOptions extends ReadOptions {
  readonly onConflict?: 'fail' | 'skip' | 'update';
  readonly chunkRows?: number;
  /** Rows to pass over, in place of those that an earlier run has done. */
  readonly skip?: number;
}

const DEFAULT_CHUNK_ROWS = 10_000;
const CHUNK_BYTES = 1_900_000;
const FROM_THE_START = 'Use --skip 0 --on-conflict skip to import the rows that are missing.';
const ACTIONS = { fail: undefined, skip: { Ignore: null }, update: { Update: [] } };

/** An upper bound on the bytes that the cell takes in a Candid message. */
function sizeOf(cell: WireCell): number {
  const [kind, value] = openCell(cell);
  if (typeof value === 'string' || value instanceof Uint8Array) return 5 + Buffer.byteLength(value);
  return kind === 'nat' ? 2 + String(value).length : kind === 'principal' ? 32 : 14;
}

const bytesOf = ({ cells }: FileRow): number => cells.reduce((sum, cell) => sum + sizeOf(cell), 2);

/** Sends a file's rows in chunks, each all or nothing and at most once. A later run goes on where this one stops. */
export class FileImport {
  readonly #connection: Connection;
  readonly #table: RemoteTable;
  readonly #path: string;
  readonly #options: ImportOptions;
  readonly #names: string[];
  readonly #checkpoint: Checkpoint;
  readonly #hash: Hash = createHash('sha256');
  #state: ImportState;
  #written = 0;
  /** Set for a sharded table in a cluster. */
  #router: RowRouter | undefined;

  constructor(connection: Connection, table: RemoteTable, path: string, options: ImportOptions) {
    this.#connection = connection;
    this.#table = table;
    this.#path = path;
    this.#options = options;
    this.#names = writableNames(table);
    this.#checkpoint = new Checkpoint(connection.name, table.name, path);
    const mostRows = Math.min(LIMITS.rowsPerCall, Math.floor(LIMITS.cellsPerCall / this.#names.length));
    const chunkRows = Math.min(options.chunkRows ?? DEFAULT_CHUNK_ROWS, mostRows);
    const earlier = options.skip === undefined ? this.#checkpoint.read() : undefined;
    this.#state = earlier ?? { run: randomUUID(), done: options.skip ?? 0, digest: '', chunkRows };
  }

  /** The rows that this run has sent, and how many of them were written. */
  async run(): Promise<{ sent: number; written: number }> {
    const { shards } = this.#connection;
    this.#router = shards && (await RowRouter.open(shards.cluster, this.#table, this.#path));
    try {
      return await this.#sendAll();
    } finally {
      if (!this.#router && this.#written > 0) await spreadCopiedTables(this.#connection);
    }
  }

  #inOrder(ordered: ParentsFirst): AsyncIterable<FileRow> {
    return this.#router?.byBucket(ordered.rows(), bytesOf) ?? ordered.rows();
  }

  async #sendAll(): Promise<{ sent: number; written: number }> {
    const skipped = this.#state.done;
    const file = await openFile(this.#path, this.#table, this.#options, this.#connection.dialog);
    const ordered = new ParentsFirst(this.#table, file);
    const total = await this.#check(ordered);
    if (skipped > 0)
      this.#connection.dialog.note(
        `Going on after ${this.#router ? '' : 'the first '}${counted(skipped, 'row')}.`,
      );
    const progress = this.#connection.dialog.progress();
    let waiting: FileRow[] = [];
    let [position, bytes] = [0, 0];
    for await (const row of this.#inOrder(ordered)) {
      if (++position <= skipped) continue;
      while (
        waiting.length > 0 &&
        (waiting.length >= this.#state.chunkRows || bytes + bytesOf(row) > CHUNK_BYTES)
      ) {
        waiting = await this.#sendFirstOf(waiting);
        bytes = waiting.reduce((sum, each) => sum + bytesOf(each), 0);
        progress(`Imported ${this.#state.done.toLocaleString('en')} of ${counted(total, 'row')}`);
      }
      waiting.push(row);
      bytes += bytesOf(row);
    }
    while (waiting.length > 0) waiting = await this.#sendFirstOf(waiting);
    this.#checkpoint.clear();
    return { sent: this.#state.done - skipped, written: this.#written };
  }

  /** Reads the whole file, so that one with a bad line writes nothing, and returns its number of rows. */
  async #check(ordered: ParentsFirst): Promise<number> {
    const { done, digest, sentAt } = this.#state;
    const progress = this.#connection.dialog.progress();
    let total = 0;
    for await (const row of this.#inOrder(ordered)) {
      if (++total <= done) this.#count(row);
      if (total % 1000 === 0) progress(`Checked ${counted(total, 'row')}`);
    }
    const isReordered = ordered.hasReordered || this.#router !== undefined;
    const advice = isReordered
      ? FROM_THE_START
      : 'Say with --skip how many rows to pass over; --skip 0 imports them all.';
    if (isReordered && this.#options.skip) {
      const order = this.#router ? 'they are sent shard by shard' : 'parents are sent first';
      throw new Error(`--skip cannot count the rows of ${this.#path}, since ${order}. ${advice}`);
    }
    if (digest !== '' && done > 0 && digest !== this.#digest()) {
      throw new Error(
        `An earlier run imported the first ${counted(done, 'row')} of ${this.#path}, and those have changed since. ${advice}`,
      );
    }
    if (sentAt !== undefined && Date.now() - sentAt > RETENTION_MS * 0.9) {
      throw new Error(
        `An earlier run imported ${counted(done, 'row')} and perhaps more, too long ago for the canister to tell. ${advice}`,
      );
    }
    return total;
  }

  /** Sends one chunk, and returns the rows that are left. */
  async #sendFirstOf(waiting: readonly FileRow[]): Promise<FileRow[]> {
    const { run, done, chunkRows, sentAt } = this.#state;
    const chunk = waiting.slice(0, chunkRows);
    const { rows, messenger, route } = this.#router?.firstOf(chunk) ?? {
      rows: chunk,
      messenger: this.#connection.messenger,
      route: undefined,
    };
    // Only the shard that had the same chunk before can tell whether it wrote it.
    if (sentAt !== undefined && route !== this.#state.route) {
      throw new Error(
        `An earlier run imported ${counted(done, 'row')} and perhaps more, and rows have changed shards since. ${FROM_THE_START}`,
      );
    }
    const action = ACTIONS[this.#options.onConflict ?? 'fail'];
    const Insert = {
      table: this.#table.name,
      columns: this.#names,
      rows: rows.map(({ cells }) => cells),
      on_conflict: action && { target: [], action },
    };
    this.#save({ digest: this.#digest(), sentAt: sentAt ?? Date.now(), route });
    try {
      const message = messageFor(INSERT_BATCH, [
        { steps: [{ operation: { Insert } }], idempotency_key: `${run}/${done}` },
      ]);
      const [{ count }] = await messenger.repeatWrite(INSERT_BATCH, message);
      this.#written += Number(count);
      this.#router?.noteSuccess();
    } catch (error) {
      if (hasCode(error, 'INSTRUCTION_LIMIT', 'OUT_OF_MEMORY') && rows.length > 1) {
        this.#save({ chunkRows: Math.ceil(rows.length / 4), sentAt: undefined });
        return [...waiting];
      }
      if (sentAt === undefined && (await this.#router?.recovers(error))) {
        this.#save({ sentAt: undefined });
        return [...waiting];
      }
      throw this.#stopped(error, rows, sentAt !== undefined);
    }
    for (const row of rows) this.#count(row);
    this.#save({ done: done + rows.length, digest: this.#digest(), sentAt: undefined });
    return waiting.slice(rows.length);
  }

  #stopped(cause: unknown, rows: readonly FileRow[], wasSentBefore: boolean): Error {
    const { done } = this.#state;
    const blamed = cause instanceof CisternError && cause.row !== undefined ? rows[cause.row] : undefined;
    // Had an earlier sending of this chunk been applied, the canister would have repeated its reply, by the
    // idempotency key. So an error that blames a row proves that the chunk was never written.
    const isUnknown = hasCode(cause, 'UNKNOWN_OUTCOME') || (wasSentBefore && !blamed);
    if (!isUnknown && done === 0) this.#checkpoint.clear();
    else if (!isUnknown) this.#save({ sentAt: undefined });
    const lines = this.#router
      ? `the chunk with line ${rows[0]?.line ?? 0}`
      : `lines ${rows[0]?.line ?? 0} to ${rows.at(-1)?.line ?? 0}`;
    const place = blamed ? `line ${blamed.line}` : lines;
    // In a cluster, those that are done are not the first of the file.
    const imported = `${this.#router ? '' : 'The first '}${counted(done, 'row')}`;
    const reason = hasCode(cause, 'PRIMARY_KEY_CONFLICT')
      ? `${this.#table.name} already has a row with this key. Pass --on-conflict skip or update.`
      : messageWithoutRow(cause);
    const outcome = isUnknown ? `, and the next ${counted(rows.length, 'row')} may be` : '';
    const rest =
      done === 0 && !isUnknown
        ? 'Nothing was imported.'
        : `${imported} ${done === 1 ? 'is' : 'are'} imported${outcome}. Run the same command again to go on.`;
    return new Error(`${this.#path}, ${place}: ${reason}\n${rest}`, { cause });
  }

  #count({ cells }: FileRow): void {
    this.#hash.update(jsonRow(this.#names, cells, 'strings'));
  }

  #digest(): string {
    return this.#hash.copy().digest('hex');
  }

  #save(changes: Partial<ImportState>): void {
    this.#state = { ...this.#state, ...changes };
    this.#checkpoint.save(this.#state);
  }
}
