import type { Plugin } from 'vite';

const LOOPS_OVER_WASM = /\/packages\/(linker|testing)\/src\/.*\.ts$/;
const NAMED_IMPORT = /^import (\{[^}]*\}) from ("[^"]+");$/gm;

/**
 * Vitest turns each use of an imported name into a call of a getter, which makes linking and instrumenting a canister
 * several times slower. This reads each name once, as the file loads. That is safe, since files form no loops.
 */
export const bindImports: Plugin = {
  name: 'bind imports',
  enforce: 'post',
  transform(source, path) {
    if (!LOOPS_OVER_WASM.test(path)) return undefined;
    let count = 0;
    const code = source.replace(NAMED_IMPORT, (_, names: string, from: string) => {
      const module = `imported$${count++}`;
      return `import * as ${module} from ${from}; const ${names.replaceAll(' as ', ': ')} = ${module};`;
    });
    // No line moves, so the source map still holds.
    return { code, map: null };
  },
};
