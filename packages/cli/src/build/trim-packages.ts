// Every install and upgrade pays to load the whole bundle. These plugins keep two large packages small.
import type { Plugin } from 'esbuild';
import { readFile } from 'node:fs/promises';

/** Leaves out half a megabyte of tables for encodings other than UTF-8 and UTF-16. */
export const withoutEncodingTables: Plugin = {
  name: 'encoding tables',
  setup(build) {
    build.onLoad({ filter: /text-encoding[\\/]lib[\\/]encoding-indexes\.js$/ }, () => ({
      contents: `
        const refuse = { get() { throw new RangeError('A canister can decode only UTF-8 and UTF-16.'); } };
        exports['encoding-indexes'] = new Proxy({}, { get: () => new Proxy({}, refuse) });`,
    }));
  },
};

const WHOLE_ZOD = /^import (?:\{ ?z ?\}|z) (from ['"]zod['"];?)$/m;

/** `import { z }` brings all of zod, with every language. `import * as z` means the same, and brings what is used. */
export const onlyUsedZod: Plugin = {
  name: 'zod',
  setup(build) {
    build.onLoad({ filter: /\.m?ts$/ }, async ({ path }) => {
      const source = await readFile(path, 'utf8');
      return WHOLE_ZOD.test(source)
        ? { contents: source.replace(WHOLE_ZOD, 'import * as z $1'), loader: 'ts' }
        : undefined;
    });
  },
};
