import { isMisrouted, type Cluster } from '#client';
import type { MappedShard } from '#query';
import { hasCode, messageOf } from '#schema';
import { PAGE_ROWS, pageOf, selectPage, type Page, type Pages } from '../export/table-pages.ts';
import type { TableShape } from '../remote/tables.ts';
import type { WireCell } from '../remote/wire-rows.ts';
import { readOwnRows } from './placement.ts';

/** A cursor starts with the place of its shard. */
const PLACE_BYTES = 2;

/**
 * Reads a sharded table shard by shard. With each page, the shard confirms its part of one and the same map, so a
 * move cannot make a row come twice or be missed.
 */
export class ShardPages implements Pages {
  snapshots = 0;
  readonly layout: readonly unknown[];
  readonly #shards: readonly MappedShard[];
  #limit = PAGE_ROWS;

  constructor(
    private readonly cluster: Cluster,
    shards: readonly MappedShard[],
    private readonly table: TableShape,
  ) {
    this.#shards = shards.filter(({ ranges }) => ranges.length > 0);
    this.layout = this.#shards.map(({ id, ranges }) => [id, ranges]);
  }

  async *after(start: Uint8Array | undefined): AsyncGenerator<Page> {
    const first = start?.length ? Buffer.from(start).readUInt16BE() : 0;
    for (const [place, shard] of this.#shards.entries()) {
      if (place < first) continue;
      const prefix = Buffer.alloc(PLACE_BYTES);
      prefix.writeUInt16BE(place);
      let cursor = place === first && start?.length ? start.subarray(PLACE_BYTES) : undefined;
      for (let isFull = true; isFull;) {
        const rows = await this.#read(shard, cursor);
        this.snapshots++;
        if (rows.length === 0) break;
        const page = pageOf(rows);
        [cursor, isFull] = [page.cursor, rows.length === this.#limit];
        yield { rows: page.rows, cursor: Buffer.concat([prefix, cursor]) };
      }
    }
  }

  async #read(shard: MappedShard, cursor: Uint8Array | undefined): Promise<readonly WireCell[][]> {
    const { id, ranges } = shard;
    try {
      const select = selectPage(this.table, this.#limit, cursor);
      return (await readOwnRows(this.cluster.messenger(id), ranges, select)).rows;
    } catch (cause) {
      if (hasCode(cause, 'REPLY_TOO_LARGE', 'INSTRUCTION_LIMIT') && this.#limit > 1) {
        this.#limit = Math.ceil(this.#limit / 4);
        return this.#read(shard, cursor);
      }
      const reason = isMisrouted(cause)
        ? 'Rows changed shards during the export. Once they have moved, it must begin again.'
        : messageOf(cause);
      throw new Error(`Shard ${id}: ${reason}`, { cause });
    }
  }
}
