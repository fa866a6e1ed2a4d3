import { availableParallelism } from 'node:os';
import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';
import tsconfig from './tsconfig.json' with { type: 'json' };

const alias = Object.entries(tsconfig.compilerOptions.paths).map(([name, [path = '']]) => ({
  find: new RegExp(`^${name}$`),
  replacement: fileURLToPath(new URL(path, import.meta.url)),
}));

/** Packing, installing, browsers, big data, and long runs of the simulator and the fuzzer. */
const LONG_TESTS = 'tests/**/*.long.test.ts';

export default defineConfig({
  resolve: { alias },
  // Node has neither decorators nor `await using` yet.
  esbuild: { target: 'es2022' },
  test: {
    projects: [
      { extends: true, test: { name: 'quick', include: ['tests/**/*.test.ts'], exclude: [LONG_TESTS] } },
      { extends: true, test: { name: 'long', include: [LONG_TESTS] } },
    ],
    // The default leaves a core idle, which is half of a small machine.
    maxWorkers: Math.min(availableParallelism(), 8),
    testTimeout: 300_000,
    hookTimeout: 300_000,
  },
});
