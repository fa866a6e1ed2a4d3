// Walks the staged file's b-trees and its list of free pages, as SQLite's integrity check does, but a page at a time.
import { TreePage, type StorageEngine } from '#engine';
import { failure } from '#schema';
import { HEADER_BYTES, layoutOf, type FileLayout } from './file-header.ts';

/** What a walk has learnt of a table or an index. */
export interface Tree {
  entries: number;
  /** Rowids that cut a table into ranges of about `RANGE_BYTES`. */
  readonly cuts: bigint[];
  pages: number;
}

/** A page yet to be read, or with page 0 a parent's key, which no rowid before it may pass and none after it may reach. */
type Visit = readonly [page: number, depth: number, key?: bigint];

const RANGE_BYTES = 256 * 1024;
/** SQLite never uses the page that holds this byte. */
const LOCK_BYTE = 2 ** 30;
const MOST_LEVELS = 20;

export const damage = (fault: string): Error => failure('INVALID_VALUE', `The file is damaged: ${fault}`);

export class PageScan {
  readonly layout: FileLayout;
  /** How many pages have been found a use. */
  claimed = 0;
  readonly #staging: StorageEngine['staging'];
  readonly #isClaimed: Uint8Array;

  constructor(staging: StorageEngine['staging']) {
    this.#staging = staging;
    this.layout = layoutOf(staging.read(0, HEADER_BYTES), staging.size());
    const { pages, pageBytes } = this.layout;
    this.#isClaimed = new Uint8Array(Math.floor(pages / 8) + 1);
    if (pages * pageBytes > LOCK_BYTE) this.#claim(LOCK_BYTE / pageBytes + 1);
  }

  /** It yields after each page. */
  *walk(name: string, root: number, hasRowids: boolean): Generator<void, Tree> {
    const { pageBytes, usableBytes } = this.layout;
    const [leaf, interior] = hasRowids
      ? [TreePage.TABLE_LEAF, TreePage.TABLE_INTERIOR]
      : [TreePage.INDEX_LEAF, TreePage.INDEX_INTERIOR];
    const start = this.claimed;
    const tree: Tree = { entries: 0, cuts: [], pages: 0 };
    let [lastCut, leafDepth] = [start, -1];
    let highest: bigint | undefined;
    const pending: Visit[] = [[root, 0]];
    for (let visit; (visit = pending.pop());) {
      const [page, depth, key] = visit;
      if (key !== undefined) {
        if (highest !== undefined && key < highest) throw damage(`the rows of ${name} are out of order`);
        highest = key;
        continue;
      }
      this.#claim(page);
      const found = this.#staging.describePage(page, pageBytes, usableBytes);
      const [kind, cells] = [Number(found[0]), Number(found[1])];
      if (kind === leaf && leafDepth < 0) leafDepth = depth;
      const isInPlace = kind === leaf ? depth === leafDepth : kind === interior && depth < MOST_LEVELS;
      if (!isInPlace || (cells === 0 && depth > 0)) throw damage(`page ${page} of ${name} is malformed`);
      if (kind === leaf || !hasRowids) tree.entries += cells;

      for (let at = found.length - 2; at >= 4; at -= 2) {
        const link = Number(found[at]);
        if (link < 0) yield* this.#followChain(-link, Number(found[at + 1]));
        else {
          if (hasRowids && at < found.length - 2) pending.push([0, 0, found[at + 1] ?? 0n]);
          pending.push([link, depth + 1]);
        }
      }
      if (hasRowids && kind === leaf && cells > 0) {
        if (highest !== undefined && (found[2] ?? 0n) <= highest)
          throw damage(`the rows of ${name} are out of order`);
        highest = found[3] ?? 0n;
        if ((this.claimed - lastCut) * pageBytes >= RANGE_BYTES) {
          tree.cuts.push(highest);
          lastCut = this.claimed;
        }
      }
      yield;
    }
    tree.pages = this.claimed - start;
    return tree;
  }

  /** After every tree: the pages that are left must be the free ones. */
  *finish(): Generator<void> {
    const { firstFreePage, freePages, usableBytes, pages } = this.layout;
    const start = this.claimed;
    for (let page = firstFreePage; page !== 0;) {
      this.#claim(page);
      const list = this.#read(page, usableBytes);
      const count = list.getUint32(4);
      if (count > usableBytes / 4 - 2) throw damage(`page ${page} lists too many free pages`);
      for (let place = 0; place < count; place++) this.#claim(list.getUint32(8 + 4 * place));
      page = list.getUint32(0);
      yield;
    }
    if (this.claimed - start !== freePages) throw damage('the count of free pages is wrong');
    const unused = pages - this.claimed;
    if (unused !== 0) throw damage(`${unused} ${unused === 1 ? 'page is' : 'pages are'} never used`);
  }

  *#followChain(first: number, length: number): Generator<void> {
    let page = first;
    for (let left = length; left > 0; left--) {
      this.#claim(page);
      page = this.#read(page, 4).getUint32(0);
      yield;
    }
    if (page !== 0) throw damage(`the overflow pages from ${first} on are too many`);
  }

  #read(page: number, length: number): DataView {
    const { buffer, byteOffset } = this.#staging.read((page - 1) * this.layout.pageBytes, length);
    return new DataView(buffer, byteOffset, length);
  }

  #claim(page: number): void {
    if (!(page >= 1 && page <= this.layout.pages)) throw damage(`there is no page ${page}`);
    const [byte, bit] = [this.#isClaimed[page >>> 3] ?? 0, 1 << (page & 7)];
    if (byte & bit) throw damage(`page ${page} is used twice`);
    this.#isClaimed[page >>> 3] = byte | bit;
    this.claimed++;
  }
}
