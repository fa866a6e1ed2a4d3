import { HEADER_BYTES, headerProblem, SMALLEST_PAGE_BYTES, type SlicedScan } from '#database';
import type { Sha256, StorageEngine } from '#engine';
import { counted, failure } from '#schema';
import { Lease } from './lease.ts';

const DIGEST_BYTES = 32;
const IDLE_SECONDS = 24 * 60 * 60;

interface Upload {
  readonly id: number;
  readonly size: number;
  /** The digest that was announced, as text to compare. */
  readonly expected: string;
  readonly hash: Sha256;
  readonly lease: Lease;
  /** Once it is there the file has been verified, and may no longer be as it was sent. */
  scan?: SlicedScan;
}

export interface UploadProgress {
  readonly id: bigint;
  readonly received: bigint;
}

const invalid = (message: string): Error => failure('INVALID_VALUE', message);

/** The one file that is being uploaded for a restore. It lies beside the database, which it does not touch. */
export class Uploads {
  readonly #storage: StorageEngine;
  #upload: Upload | undefined;

  constructor(storage: StorageEngine) {
    this.#storage = storage;
  }

  begin(id: number, size: number, sha256: Uint8Array): UploadProgress {
    if (sha256.length !== DIGEST_BYTES) throw invalid(`A SHA-256 digest has ${DIGEST_BYTES} bytes.`);
    if (size === 0 || !Number.isSafeInteger(size) || size % SMALLEST_PAGE_BYTES !== 0) {
      throw invalid(
        `No SQLite file has ${counted(size, 'byte')}: this is another kind of file, or one that was cut short.`,
      );
    }
    const expected = sha256.join();
    if (this.#upload?.size === size && this.#upload.expected === expected)
      return this.#progress(this.#upload);
    this.discard();
    const lease = new Lease(IDLE_SECONDS, () => this.discard());
    this.#upload = { id, size, expected, hash: this.#storage.sha256(), lease };
    return this.#progress(this.#upload);
  }

  /** Bytes that are here already are passed over, so a call may be made twice. */
  write(id: number, offset: number, bytes: Uint8Array): UploadProgress {
    const upload = this.#find(id);
    const { staging } = this.#storage;
    const received = staging.size();
    if (offset > received) throw invalid(`The upload goes on at byte ${received}, not ${offset}.`);
    if (offset + bytes.length > upload.size)
      throw invalid(`The file was announced with ${upload.size} bytes.`);
    if (offset % SMALLEST_PAGE_BYTES !== 0 || bytes.length % SMALLEST_PAGE_BYTES !== 0) {
      throw invalid(`A chunk's offset and length must be multiples of ${SMALLEST_PAGE_BYTES}.`);
    }
    const fresh = bytes.subarray(received - offset);
    if (fresh.length > 0) {
      staging.write(received, fresh);
      upload.hash.update(fresh);
    }
    return this.#progress(upload);
  }

  /** Throws unless the upload is whole, is the file that was announced, and looks like a database. */
  verified(id: number): Pick<Upload, 'scan'> {
    const upload = this.#find(id);
    const { size, expected, hash, lease } = upload;
    lease.renew();
    if (upload.scan) return upload;
    const { staging } = this.#storage;
    if (staging.size() < size)
      throw invalid(`Only ${staging.size()} of the file's ${size} bytes have arrived.`);
    const problem =
      hash.digest().join() === expected
        ? headerProblem(staging.read(0, HEADER_BYTES), size)
        : 'does not have the SHA-256 that was announced';
    if (problem === undefined) return upload;
    this.discard();
    throw invalid(`The uploaded file ${problem}. Nothing was restored.`);
  }

  abort(id: number): void {
    if (this.#upload?.id === id) this.discard();
  }

  discard(): void {
    this.#upload?.lease.cancel();
    this.#upload = undefined;
    this.#storage.staging.clear();
  }

  #progress({ id, size, lease }: Upload): UploadProgress {
    lease.renew();
    return { id: BigInt(id), received: BigInt(Math.min(size, this.#storage.staging.size())) };
  }

  #find(id: number): Upload {
    if (this.#upload?.id === id) return this.#upload;
    throw failure(
      'NOT_FOUND',
      'There is no such upload: it was ended, lay idle for a day, or gave way to another or to an upgrade. Begin again.',
    );
  }
}
