import { randomBytes } from 'node:crypto';
import { decode, encode } from 'cborg';
import { BLOCK_BYTES, MiB, PAGE_BYTES, StableMemory, type CanisterState } from '#testing';
import { CallHistory, type CallRecord } from '../http/call-history.ts';
import { Journal, readJournal } from './journal.ts';

/** What outlives the process: as across an upgrade, a canister's stable memory, and not its heap. */
export interface SavedCanister {
  id: Uint8Array;
  wasm: Uint8Array;
  stable: StableMemory;
}

interface CanisterChange {
  name: string;
  id: Uint8Array;
  wasm?: Uint8Array;
  pages: number;
  writes: [offset: number, bytes: Uint8Array][];
}

/** One record of the journal. A call's effects and the fact that it ran are saved together. */
interface Change {
  format?: number;
  keySeed?: Uint8Array;
  canisters?: CanisterChange[];
  calls?: CallRecord[];
}

const FORMAT = 1;
const PAGES_PER_RECORD = 256;
const SLACK_BYTES = 64 * MiB;

/** The development server's state on disk: a snapshot, followed by the changes since. */
export class SavedState {
  readonly canisters = new Map<string, SavedCanister>();
  readonly history = new CallHistory();
  keySeed: Uint8Array = randomBytes(32);
  /** Undefined when the next save must write a snapshot: at first, and after a write has failed. */
  private journal: Journal | undefined;
  private snapshotBytes = 0;
  private readonly savedPages = new Map<string, number>();

  constructor(private readonly file: string) {
    for (const record of readJournal(file)) this.apply(decode(record) as Change);
  }

  /** Makes the canisters' present state durable. Saved canisters that are not among them stay as they are. */
  save(live: ReadonlyMap<string, CanisterState>): void {
    const canisters = [...live].flatMap(([name, state]) => this.takeChange(name, state) ?? []);
    const calls = this.history.takeChanges();
    try {
      if (!this.journal || this.journal.size > 2 * this.snapshotBytes + SLACK_BYTES) {
        this.close();
        this.journal = Journal.create(this.file, this.snapshot());
        this.snapshotBytes = this.journal.size;
      } else if (canisters.length + calls.length > 0) this.journal.append(encoded({ canisters, calls }));
    } catch (cause) {
      this.close();
      throw new Error(`The state could not be saved to ${this.file}: ${(cause as Error).message}`, { cause });
    }
  }

  close(): void {
    this.journal?.close();
    this.journal = undefined;
  }

  private apply({ format = FORMAT, keySeed = this.keySeed, canisters = [], calls = [] }: Change): void {
    if (format !== FORMAT)
      throw new Error(`${this.file} is from another version. Start again: cistern dev --reset`);
    this.keySeed = keySeed;
    for (const call of calls) this.history.put(call);
    for (const { name, id, wasm, pages, writes } of canisters) {
      const saved = this.canisters.get(name) ?? { id, wasm: new Uint8Array(), stable: new StableMemory() };
      saved.wasm = wasm ?? saved.wasm;
      saved.stable.pages = pages;
      for (const [offset, bytes] of writes) saved.stable.write(offset, bytes);
      this.canisters.set(name, saved);
    }
  }

  private takeChange(name: string, { id, instance, stable }: CanisterState): CanisterChange | undefined {
    if (!instance) return undefined;
    const before = this.canisters.get(name);
    const saved = { id: id.toUint8Array(), wasm: instance.module.installed, stable };
    const wasm = before?.wasm === saved.wasm ? undefined : saved.wasm;
    const blocks = stable.changedBlocks;
    const grew = this.savedPages.get(name) !== stable.pages;
    // What was written to this memory before now is not known, so all of it has to be saved.
    if (!blocks) this.close();
    this.canisters.set(name, saved);
    this.savedPages.set(name, stable.pages);
    stable.changedBlocks = new Set();
    if (!blocks || (!wasm && !grew && blocks.size === 0)) return undefined;
    const writes = [...blocks].map((block): CanisterChange['writes'][number] => {
      return [block * BLOCK_BYTES, stable.read(block * BLOCK_BYTES, new Uint8Array(BLOCK_BYTES))];
    });
    return { name, id: saved.id, wasm, pages: stable.pages, writes };
  }

  private *snapshot(): Generator<Uint8Array> {
    yield encoded({ format: FORMAT, keySeed: this.keySeed });
    for (const [name, { id, wasm, stable }] of this.canisters) {
      const canister = { name, id, pages: stable.pages };
      yield encoded({ canisters: [{ ...canister, wasm, writes: [] }] });
      const writes = [...stable.contents].map(([page, bytes]): [number, Uint8Array] => [
        page * PAGE_BYTES,
        bytes,
      ]);
      while (writes.length > 0)
        yield encoded({ canisters: [{ ...canister, writes: writes.splice(0, PAGES_PER_RECORD) }] });
    }
    // Last, even if empty: a damaged last record is taken for one that a crash cut short.
    yield encoded({ calls: this.history.all });
  }
}

function encoded(change: Change): Uint8Array {
  return encode(change, { ignoreUndefinedProperties: true });
}
