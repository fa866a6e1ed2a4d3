import { readdirSync, statSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';
import type { BuildOptions } from '#toolchain';

/**
 * Tells whether a canister's sources have changed since its last build began. It compares file times, which works
 * with every editor and on shared folders, where change events get lost.
 */
export class SourceWatcher {
  private inputs: string[];
  private failed = false;
  private stamps = new Map<string, number>();
  private startedAt = 0;

  constructor(private readonly options: BuildOptions) {
    this.inputs = [options.entry];
  }

  buildStarted(): void {
    this.startedAt = Date.now();
    this.failed = true;
    this.stamps = this.scan();
  }

  buildSucceeded(inputs: string[]): void {
    this.inputs = inputs.filter((file) => !file.includes(`${sep}node_modules${sep}`));
    this.failed = false;
    const before = this.stamps;
    this.stamps = new Map();
    for (const [path, stamp] of this.scan()) {
      // A newly imported file has no earlier stamp. If it was saved during the build, count it as changed.
      this.stamps.set(path, before.get(path) ?? (stamp >= this.startedAt ? 0 : stamp));
    }
  }

  get changed(): boolean {
    const now = this.scan();
    return now.size !== this.stamps.size || [...now].some(([path, stamp]) => this.stamps.get(path) !== stamp);
  }

  private scan(): Map<string, number> {
    const { migrations, seeds } = this.options;
    const folders = [migrations ?? [], seeds ?? []].flat();
    // After a failed build, watch the folders around the sources too: the fix may be in a file that no build has read.
    const neighbours = this.failed ? [...new Set(this.inputs.map(dirname))] : [];
    const paths = [...this.inputs, ...folders, ...[...folders, ...neighbours].flatMap(sourcesIn)];
    return new Map(paths.map((path) => [path, stampOf(path)]));
  }
}

const SOURCE_FILE = /\.([cm]?[jt]sx?|json|sql)$/;
const NOT_SOURCES = /^(\.|node_modules$|target$)/;

/** The source files in a folder. One that is missing, or is deleted meanwhile, has none. */
function sourcesIn(folder: string): string[] {
  try {
    return readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
      const path = join(folder, entry.name);
      if (NOT_SOURCES.test(entry.name)) return [];
      if (entry.isDirectory()) return sourcesIn(path);
      return SOURCE_FILE.test(entry.name) ? [path] : [];
    });
  } catch {
    return [];
  }
}

function stampOf(path: string): number {
  try {
    return statSync(path).ctimeMs;
  } catch {
    return -1;
  }
}
