import { readdirSync, readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';
import { bindImports } from './tests/support/bind-imports.ts';
import tsconfig from './tsconfig.json' with { type: 'json' };

const inRoot = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

const alias = Object.entries(tsconfig.compilerOptions.paths).map(([name, [path = '']]) => ({
  find: new RegExp(`^${name}$`),
  replacement: inRoot(path),
}));

/** Packing, installing, browsers, big data, and long runs of the simulator and the fuzzer. */
const LONG_TESTS = 'tests/**/*.long.test.ts';
/** Backups, imports and upgrades of a cluster, which together take minutes. */
const CLUSTER_TESTS = 'tests/**/*.cluster.test.ts';

/** A mock reaches only modules that are loaded after it, and would stay in them for the next file. */
const mockingTests = readdirSync(inRoot('tests'), { recursive: true, encoding: 'utf8' })
  .map((path) => `tests/${path.replaceAll(sep, '/')}`)
  .filter(
    (path) => path.endsWith('.test.ts') && /\bvi\.(mock|doMock)\(/.test(readFileSync(inRoot(path), 'utf8')),
  );

export default defineConfig({
  plugins: [bindImports],
  resolve: { alias },
  // Node has neither decorators nor `await using` yet.
  esbuild: { target: 'es2022' },
  test: {
    projects: [
      {
        extends: true,
        test: {
          name: 'quick',
          include: ['tests/**/*.test.ts'],
          exclude: [LONG_TESTS, CLUSTER_TESTS, ...mockingTests],
          // Files share a process, so the packages are loaded once and a canister is compiled once.
          isolate: false,
        },
      },
      {
        extends: true,
        test: { name: 'quick-isolated', include: mockingTests, exclude: [LONG_TESTS, CLUSTER_TESTS] },
      },
      { extends: true, test: { name: 'long', include: [LONG_TESTS] } },
      { extends: true, test: { name: 'cluster', include: [CLUSTER_TESTS] } },
    ],
    // The default leaves a core idle, which is half of a small machine.
    maxWorkers: Math.min(availableParallelism(), 8),
    // Most canisters serve only a few calls, which do not repay optimising their code.
    execArgv: ['--wasm-tiering-budget=20000000', '--max-semi-space-size=64'],
    testTimeout: 300_000,
    hookTimeout: 300_000,
  },
});
