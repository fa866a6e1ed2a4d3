import { setTimeout as sleep } from 'node:timers/promises';
import { isMisrouted, ownerIn, type Cluster, type Messenger } from '#client';
import { bucketOf, type ShardMap } from '#query';
import { hasCode, type ScalarLiteral } from '#schema';
import { writableNames, type FileRow } from '../import/file-rows.ts';
import type { TableShape } from '../remote/tables.ts';
import { openCell } from '../remote/wire-rows.ts';
import { tenantColumnOf } from './placement.ts';

/** Rows are sorted this many at a time, or fewer if they are large. */
const WINDOW_ROWS = 100_000;
const WINDOW_BYTES = 64 * 2 ** 20;
const WAIT_MS = 1000;

/** Finds the shard of each row of an import. */
export class RowRouter {
  #refusals = 0;

  private constructor(
    private readonly cluster: Cluster,
    private map: ShardMap,
    private readonly tenant: { readonly name: string; readonly cell: number },
    private readonly path: string,
  ) {}

  /** Undefined for a table with no `shardBy`, whose rows go to the home. */
  static async open(cluster: Cluster, table: TableShape, path: string): Promise<RowRouter | undefined> {
    const name = await tenantColumnOf(cluster.messenger(), table.name).catch((cause: unknown) => {
      if (!hasCode(cause, 'ACCESS_DENIED')) throw cause;
      throw new Error(`An import into a cluster needs the right to read ${table.name} too.`, { cause });
    });
    if (name === undefined) return undefined;
    const tenant = { name, cell: writableNames(table).indexOf(name) };
    return new RowRouter(cluster, await cluster.refresh(), tenant, path);
  }

  /**
   * The rows in an order that puts those of one shard together. It does not depend on the map, so a later run can go
   * on after a rebalance. The rows of one tenant keep their order.
   */
  async *byBucket(rows: AsyncIterable<FileRow>, bytesOf: (row: FileRow) => number): AsyncGenerator<FileRow> {
    let window: { row: FileRow; bucket: number }[] = [];
    let bytes = 0;
    const sorted = (): FileRow[] => window.sort((a, b) => a.bucket - b.bucket).map(({ row }) => row);
    for await (const row of rows) {
      window.push({ row, bucket: this.#bucketOf(row) });
      bytes += bytesOf(row);
      if (window.length < WINDOW_ROWS && bytes < WINDOW_BYTES) continue;
      yield* sorted();
      [window, bytes] = [[], 0];
    }
    yield* sorted();
  }

  /** The rows at the start that have one owner, and the way to it. `route` changes if either does. */
  firstOf(rows: readonly FileRow[]): { rows: FileRow[]; messenger: Messenger; route: string } {
    const ownerOf = (row: FileRow): string => ownerIn(this.map, this.#bucketOf(row));
    const owner = ownerOf(rows[0] as FileRow);
    const end = rows.findIndex((row) => ownerOf(row) !== owner);
    const own = rows.slice(0, end < 0 ? undefined : end);
    return { rows: own, messenger: this.cluster.messenger(owner), route: `${owner}/${own.length}` };
  }

  /** Whether a shard refused because rows are moving, and the chunk is worth sending again. It reads the map anew. */
  async recovers(error: unknown): Promise<boolean> {
    if (!isMisrouted(error) || this.#refusals >= this.cluster.settings.moveRetries) return false;
    // The first refusal is most often that of a stale map, which needs no wait.
    if (this.#refusals++ > 0) await sleep(WAIT_MS);
    this.map = await this.cluster.refresh().catch(() => this.map);
    return true;
  }

  noteSuccess(): void {
    this.#refusals = 0;
  }

  #bucketOf({ cells, line }: FileRow): number {
    const [kind, value] = openCell(cells[this.tenant.cell] ?? {});
    if (kind === undefined) {
      throw new Error(
        `${this.path}, line ${line}: ${this.tenant.name} needs a value, since it says which shard the row is for.`,
      );
    }
    const given = kind === 'uuid' ? Buffer.from(value as Uint8Array).toString('hex') : value;
    return bucketOf({ kind, value: given } as ScalarLiteral);
  }
}
