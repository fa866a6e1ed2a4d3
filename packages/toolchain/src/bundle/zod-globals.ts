import type { Plugin } from 'esbuild';
import { readFile } from 'node:fs/promises';
import { ownModule } from './resolve-packages.ts';

/** Gives zod `URL` and `atob`. Without them `z.url()`, `z.ipv6()`, `z.base64()` and `z.jwt()` refuse every value. */
export const zodGlobals: Plugin = {
  name: 'zod globals',
  setup(build) {
    const append = (filter: RegExp, imports: string): void => {
      build.onLoad({ filter }, async ({ path }) => ({
        contents: `${await readFile(path, 'utf8')}\n${imports}`,
      }));
    };
    const atob = `import { atob } from ${JSON.stringify(ownModule('toolchain/src/bundle/atob'))};`;
    const url = "import { URL } from 'whatwg-url-minimum';";
    append(/[\\/]zod[\\/](v4[\\/]core[\\/]schemas|v3[\\/]types)\.js$/, atob + url);
    append(/[\\/]whatwg-url-minimum\.mjs$/, atob);
  },
};
