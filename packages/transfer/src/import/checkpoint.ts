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
  /** Of the rows that are done, so that the rest of the file may be corrected. */
  readonly digest: string;
  readonly chunkRows: number;
  /** When the chunk after `done` was first sent, while its fate is unknown. */
  readonly sentAt?: number | undefined;
}

/** Kept in the project's .cistern folder: the place where the data lies may not be writable. */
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
