import { transform } from 'esbuild';
import type { Plugin } from 'esbuild';
import { readFile } from 'node:fs/promises';
import { join, sep } from 'node:path';
import { IS_PACKED, PACKAGE_ROOT } from '#linker';

const OWN_SOURCES = join(PACKAGE_ROOT, IS_PACKED ? 'dist' : 'packages') + sep;

/** `import { z }` bundles all of zod, with every translation. It is rewritten to `import * as z`, which bundles only what is used. */
const WHOLE_ZOD = /^import (?:\{ ?z ?\}|z) (from ['"]zod['"];?)$/m;

/**
 * Keeps the names of the project's own functions through minifying, because a validator's error quotes its name.
 * Keeping the libraries' names too would add about 30,000 instructions to every call.
 */
export const projectSources: Plugin = {
  name: 'project sources',
  setup(build) {
    build.onLoad({ filter: /\.m?[jt]s$/ }, async ({ path }) => {
      if (path.startsWith(OWN_SOURCES) || path.split(sep).includes('node_modules')) return undefined;
      const source = (await readFile(path, 'utf8')).replace(WHOLE_ZOD, 'import * as z $1');
      const { code } = await transform(source, {
        loader: path.endsWith('ts') ? 'ts' : 'js',
        target: build.initialOptions.target,
        keepNames: true,
      });
      return { contents: code, loader: 'js' };
    });
  },
};
