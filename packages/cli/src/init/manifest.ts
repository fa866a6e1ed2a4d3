import { join } from 'node:path';
import { PACKAGE_ROOT } from '#linker';
import { readManifest } from '#toolchain';

type Entries = Record<string, string | undefined>;

export interface Manifest {
  scripts?: Entries;
  dependencies?: Entries;
  devDependencies?: Entries;
  [field: string]: unknown;
}

const SCRIPTS = { build: 'cistern build', test: 'cistern build && vitest run' };
/** Vite is named because the `esbuild` setting in vitest.config.ts is that of Vite 7. */
const TOOLS = ['@types/node', 'typescript', 'vite', 'vitest'];

/** Adds what a project needs to its package.json. Nothing that it had is changed, but for npm's placeholder test. */
export function completeManifest(existing: Manifest): Manifest {
  const own = readManifest(join(PACKAGE_ROOT, 'package.json')) as Manifest;
  const installed = { ...existing.devDependencies, ...existing.dependencies };
  const missing = (entries: Entries): Entries =>
    Object.fromEntries(Object.entries(entries).filter(([name]) => !(name in installed)));
  const scripts = { ...existing.scripts };
  if (scripts.test?.includes('no test specified')) delete scripts.test;
  return {
    // Only a new package is made a module: an existing one may have CommonJS files.
    ...(existing.name === undefined && { private: true, type: 'module' }),
    ...existing,
    cistern: { shapes: 'shapes.jsonl' },
    scripts: { ...SCRIPTS, ...scripts },
    dependencies: { ...existing.dependencies, ...missing({ 'cistern-db': `file:${PACKAGE_ROOT}` }) },
    devDependencies: {
      ...existing.devDependencies,
      ...missing(Object.fromEntries(TOOLS.map((name) => [name, own.devDependencies?.[name]]))),
    },
  };
}
