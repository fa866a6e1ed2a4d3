// The tracker imports `cistern-db` as an installed package. In this checkout, its sources stand in for that.
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import cistern from 'cistern-db/vite';
import type { InlineConfig } from 'vite';
import { runDemo, type DemoOptions } from '../example/tracker/demo/serve.ts';
import tsconfig from '../tsconfig.json' with { type: 'json' };

const inCheckout = (path: string): string => fileURLToPath(new URL(join('..', path), import.meta.url));

/** The tracker's vite.config.ts, which Node could not load here, with the package's entry points. */
export const viteFromSources = (root: string): InlineConfig => ({
  root,
  configFile: false,
  cacheDir: join(root, '.cistern/vite'),
  plugins: [cistern()],
  resolve: {
    alias: Object.entries(tsconfig.compilerOptions.paths).map(([name, [path = '']]) => ({
      find: new RegExp(`^${name}$`),
      replacement: inCheckout(path),
    })),
  },
});

export const demoFromSources = (root: string, args: readonly string[] = []): DemoOptions => ({
  root,
  cisternDev: ['--import', 'tsx', inCheckout('packages/cli/src/main.ts'), 'dev', '--port', '0', ...args],
  vite: viteFromSources(root),
});

if (process.argv[1] === fileURLToPath(import.meta.url))
  await runDemo(demoFromSources(inCheckout('example/tracker'), process.argv.slice(2)));
