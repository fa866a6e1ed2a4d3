import type { Branch, StorageEngine } from '#engine';
import { failure } from '#schema';
import { Lease } from './lease.ts';

const CHUNK_BYTES = 2 ** 20;
const MOST_OPEN = 4;
const MOST_DIGESTS = 128;
const IDLE_SECONDS = 10 * 60;

interface OpenBackup {
  readonly branch: Branch;
  readonly chunks: number;
  readonly lease: Lease;
}

/** Snapshots of the file that are being downloaded. Each is a branch, so writes go on beside it. */
export class Backups {
  readonly #storage: StorageEngine;
  /** The one used longest ago comes first. */
  readonly #open = new Map<number, OpenBackup>();

  constructor(storage: StorageEngine) {
    this.#storage = storage;
  }

  begin(id: number): { id: bigint; size: bigint; chunk_size: number } {
    const [oldest] = this.#open.keys();
    if (oldest !== undefined && this.#open.size >= MOST_OPEN) this.end(oldest);
    const branch = this.#storage.openBranch();
    const size = this.#storage.fileSize(branch);
    const lease = new Lease(IDLE_SECONDS, () => this.end(id));
    this.#open.set(id, { branch, chunks: Math.ceil(size / CHUNK_BYTES), lease });
    return { id: BigInt(id), size: BigInt(size), chunk_size: CHUNK_BYTES };
  }

  /** Fewer at the end of the file. */
  digests(id: number, first: number, count: number): Uint8Array[] {
    const backup = this.#find(id);
    if (count > MOST_DIGESTS)
      throw failure('LIMIT_EXCEEDED', `Ask for at most ${MOST_DIGESTS} digests at a time.`);
    backup.lease.renew();
    this.#open.delete(id);
    this.#open.set(id, backup);
    return Array.from({ length: Math.min(count, backup.chunks - first) }, (_, index) => {
      const hash = this.#storage.sha256();
      hash.update(this.read(id, first + index));
      return hash.digest();
    });
  }

  read(id: number, chunk: number): Uint8Array {
    const { branch, chunks } = this.#find(id);
    if (chunk >= chunks) throw failure('INVALID_VALUE', `The chunks of this backup are 0 to ${chunks - 1}.`);
    return this.#storage.readFile(chunk * CHUNK_BYTES, CHUNK_BYTES, branch);
  }

  end(id: number): void {
    const backup = this.#open.get(id);
    if (!backup) return;
    this.#open.delete(id);
    backup.lease.cancel();
    this.#storage.closeBranch(backup.branch);
  }

  isAnyOpen(): boolean {
    return this.#open.size > 0;
  }

  endAll(): void {
    for (const id of [...this.#open.keys()]) this.end(id);
  }

  #find(id: number): OpenBackup {
    const backup = this.#open.get(id);
    if (backup && this.#storage.branchState(backup.branch) !== 'evicted') return backup;
    const why = backup
      ? 'more was written meanwhile than the memory for snapshots holds'
      : `it was ended, lay idle for ${IDLE_SECONDS} seconds, or gave way to newer ones, an upgrade or a restore`;
    throw failure(
      'TRANSACTION_ABORTED',
      `The backup's snapshot is gone: ${why}. Begin another, and keep the chunks whose digests are the same.`,
    );
  }
}
