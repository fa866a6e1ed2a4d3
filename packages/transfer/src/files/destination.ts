import { closeSync, constants, existsSync, fsyncSync, openSync, renameSync, rmSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import type { Dialog } from '../remote/connection.ts';

/** A file that is written under another name, where a later run can go on with it, until it is whole. */
export class Destination implements Disposable {
  readonly partial: string;
  readonly file: number;
  readonly #path: string;
  readonly #mayReplace: boolean;

  private constructor(path: string, mayReplace: boolean) {
    this.#path = path;
    this.#mayReplace = mayReplace;
    this.partial = `${path}.partial`;
    // The data is behind an access list, so other users of this machine get no look at it either.
    this.file = openSync(this.partial, constants.O_RDWR | constants.O_CREAT | constants.O_NOFOLLOW, 0o600);
  }

  static async open(path: string, force: boolean, dialog: Dialog): Promise<Destination> {
    const existing = statSync(path, { throwIfNoEntry: false });
    if (existing && !existing.isFile())
      throw new Error(`${path} is not an ordinary file. Name a file to write.`);
    if (!existsSync(dirname(path))) throw new Error(`There is no folder ${dirname(path)}.`);
    if (existing && !force) await dialog.confirm(`${path} exists, and would be replaced.`, '--force');
    return new Destination(path, force || existing !== undefined);
  }

  finish(): void {
    fsyncSync(this.file);
    if (!this.#mayReplace && existsSync(this.#path)) {
      throw new Error(
        `${this.#path} has appeared meanwhile, and was left alone. The result is in ${this.partial}.`,
      );
    }
    renameSync(this.partial, this.#path);
  }

  [Symbol.dispose](): void {
    closeSync(this.file);
    if (statSync(this.partial, { throwIfNoEntry: false })?.size === 0) rmSync(this.partial);
  }
}
