import { transform, type Loader } from 'esbuild';
import { declaresTables } from './declares-tables.ts';

/** As much of Vite's `Plugin` as is used, so that the type suits any release of Vite. */
export interface VitePlugin {
  readonly name: string;
  readonly enforce: 'pre';
  /** Gives the module without its decorators, or undefined to leave it as it is. */
  transform(source: string, id: string): Promise<{ code: string; map: string } | undefined>;
}

const SCRIPT = /\.[cm]?([jt]sx?)$/;
/** With these queries, a module stands for the file's text or address. */
const NOT_CODE = /[?&](?:raw|url)\b/;

/**
 * A Vite plugin that compiles the decorators of your table classes, which Vite passes on to the browser as they are.
 *
 * It compiles each file that uses a decorator from `cistern-db`, and each whose path matches `include`.
 *
 * @example
 * // vite.config.ts
 * export default defineConfig({ plugins: [cistern()] });
 */
export function cistern({ include }: { readonly include?: RegExp } = {}): VitePlugin {
  return {
    name: 'cistern-db',
    enforce: 'pre',
    async transform(source, id) {
      const path = id.replace(/\?.*/, '');
      const loader = SCRIPT.exec(path)?.[1] as Loader | undefined;
      if (!loader || NOT_CODE.test(id)) return undefined;
      if (!declaresTables(source) && !(include && path.search(include) >= 0)) return undefined;
      // `transform` reads no tsconfig.json, so these are standard decorators whatever the application's are.
      const { code, map } = await transform(source, {
        loader,
        target: 'es2022',
        jsx: 'preserve',
        keepNames: true,
        sourcefile: path,
        sourcemap: 'external',
      });
      return { code, map };
    },
  };
}
