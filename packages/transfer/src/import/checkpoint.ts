import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { writeWhole } from '#linker';
import { findProject } from '#toolchain';
import { sha256Of } from '../files/chunks.ts';

/** How far an import has come. It is saved before each chunk is sent. */
export interface ImportState {
  /** Names the import in its idempotency keys. */
  readonly run: string;
  readonly done: number;
  /** A hash of the rows that are done. A later run checks that these are unchanged; the rest may be corrected. */
  readonly digest: string;
  readonly chunkRows: number;
  /** When the next chunk was first sent. It is set only while we cannot tell whether that chunk was written. */
  readonly sentAt?: number | undefined;
  /** In a cluster: the shard that it was sent to, and its number of rows. */
  readonly route?: string | undefined;
}

/** An import's saved state. It is kept in the project's .cistern folder, since the file's own may be read-only. */
export class Checkpoint {
  readonly #folder = join(findProject().root, '.cistern', 'imports');
  readonly #file: string;

  constructor(canister: string, table: string, path: string) {
    const name = sha256Of([Buffer.from(JSON.stringify([canister, table, resolve(path)]))]);
    this.#file = join(this.#folder, `${name.toString('hex', 0, 16)}.json`);
  }

  read(): ImportState | undefined {
    return existsSync(this.#file) ? (JSON.parse(readFileSync(this.#file, 'utf8')) as ImportState) : undefined;
  }

  save(state: ImportState): void {
    if (mkdirSync(this.#folder, { recursive: true })) writeFileSync(join(this.#folder, '.gitignore'), '*\n');
    writeWhole(this.#file, JSON.stringify(state));
  }

  clear(): void {
    rmSync(this.#file, { force: true });
  }
}
