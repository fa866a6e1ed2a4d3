import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';

/** A binary of another project, whose insides the linker depends on. */
export interface PinnedBinary {
  /** The package and its version. */
  release: string;
  sha256: string;
}

export const SQLITE: PinnedBinary = {
  release: 'sql.js 1.17.0',
  sha256: '63bdbac8c164b610163bc7bef41d8bd96b07688e98b58fb3463e9e21eb558f1d',
};

/** Beyond what the linker checks, it relies on Azle's allocator leaving alone memory that it did not grow itself. */
export const AZLE: PinnedBinary = {
  release: 'azle 0.33.0',
  sha256: 'fa87d4ae38c8ce4ebc49f3cb05d0d3b1276eab19c5d26705d65fbf6e1c162806',
};

export function readPinned(pinned: PinnedBinary, path: string): Uint8Array {
  const bytes = readFileSync(path);
  if (createHash('sha256').update(bytes).digest('hex') !== pinned.sha256) {
    throw new Error(
      `${path} is not the file of ${pinned.release}, the only release that Cistern can link. Install that release.`,
    );
  }
  return bytes;
}

export function assume(pinned: PinnedBinary, holds: unknown, fact: string): asserts holds {
  if (!holds)
    throw new Error(`The linker was written for ${pinned.release}, where ${fact}. That is not true here.`);
}
