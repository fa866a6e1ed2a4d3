import type { Branch, StorageEngine } from '#engine';
import { failure } from '#schema';
import { Lease } from './lease.ts';

const CHUNK_BYTES = 2 ** 20;
/** A chunk is read in pieces, so that a backup needs no large block of a heap that may be crowded. */
const PIECE_BYTES = 2 ** 14;
const MOST_OPEN = 4;
const MOST_DIGESTS = 128;
const IDLE_SECONDS = 10 * 60;

interface OpenBackup {
  readonly branch: Branch;
  readonly size: number;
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
    this.#open.set(id, { branch, size, chunks: Math.ceil(size / CHUNK_BYTES), lease });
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
      this.#readPieces(backup, first + index, (piece) => {
        hash.update(piece);
      });
      return hash.digest();
    });
  }

  read(id: number, chunk: number): Uint8Array {
    const backup = this.#find(id);
    const { size, chunks } = backup;
    if (chunk >= chunks) throw failure('INVALID_VALUE', `The chunks of this backup are 0 to ${chunks - 1}.`);
    const bytes = new Uint8Array(Math.min(CHUNK_BYTES, size - chunk * CHUNK_BYTES));
    this.#readPieces(backup, chunk, (piece, offset) => {
      bytes.set(piece, offset);
    });
    return bytes;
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

  #readPieces(
    { branch, size }: OpenBackup,
    chunk: number,
    take: (piece: Uint8Array, offset: number) => void,
  ): void {
    const start = chunk * CHUNK_BYTES;
    const length = Math.min(CHUNK_BYTES, size - start);
    for (let offset = 0; offset < length; offset += PIECE_BYTES)
      take(this.#storage.readFile(start + offset, PIECE_BYTES, branch), offset);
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
