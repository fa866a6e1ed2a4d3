import type { RemoteTable } from '../remote/tables.ts';
import { cellText } from '../values/write-cell.ts';
import { writableNames, type FileRow } from './file-rows.ts';

type Rows = () => AsyncIterable<FileRow>;

/** Orders a file's rows for a table that refers to itself: each comes after the rows of the file that it refers to. */
export class ParentsFirst {
  /** Whether a row has had to wait for a later one. */
  hasReordered = false;
  readonly #rows: Rows;
  readonly #keys: { from: number[]; to: number[] }[];

  constructor(table: RemoteTable, rows: Rows) {
    const names = writableNames(table);
    const places = (columns: string[]): number[] => columns.map((name) => names.indexOf(name));
    this.#rows = rows;
    this.#keys = table.foreignKeys
      .filter((key) => key.table === table.name)
      .map((key) => ({ from: places(key.columns), to: places(key.referencedColumns) }));
  }

  /** Keeps the file's keys in memory, and the rows that are waiting. */
  async *rows(): AsyncGenerator<FileRow> {
    if (this.#keys.length === 0) {
      yield* this.#rows();
      return;
    }
    const toCome = new Set<string>();
    for await (const row of this.#rows()) for (const key of this.#keysOf(row, 'to')) toCome.add(key);

    const waiting = new Map<string, FileRow[]>();
    for await (const next of this.#rows()) {
      // The list grows, as each row frees its children.
      const ready = [next];
      for (const row of ready) {
        const own = this.#keysOf(row, 'to');
        const parent = this.#keysOf(row, 'from').find((key) => toCome.has(key) && !own.includes(key));
        if (parent !== undefined) {
          if (!waiting.get(parent)?.push(row)) waiting.set(parent, [row]);
          this.hasReordered = true;
          continue;
        }
        yield row;
        for (const key of own) {
          toCome.delete(key);
          for (const child of waiting.get(key) ?? []) ready.push(child);
          waiting.delete(key);
        }
      }
    }
    // These are in a cycle, or below one. The canister takes them only if it has their parents already.
    yield* [...waiting.values()].flat().sort((a, b) => a.line - b.line);
  }

  /** The keys that a row refers to (`from`) or is known by (`to`), as text. One with a NULL or a default is left out. */
  #keysOf({ cells }: FileRow, side: 'from' | 'to'): string[] {
    return this.#keys.flatMap((key, index) => {
      const texts = key[side].map((place) => cells[place] && cellText(cells[place]));
      return texts.includes(undefined) ? [] : JSON.stringify([index, texts]);
    });
  }
}
