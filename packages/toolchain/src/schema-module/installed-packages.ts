import type { Plugin } from 'esbuild';
import { existsSync, realpathSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';

/** The real folder of the package that a module in `folder` would get under this name. */
export function installedFolder(name: string, folder: string): string | undefined {
  const candidate = join(folder, 'node_modules', name);
  if (existsSync(candidate)) return realpathSync(candidate);
  return folder === dirname(folder) ? undefined : installedFolder(name, dirname(folder));
}

const packageName = (specifier: string): string =>
  specifier.split('/', specifier.startsWith('@') ? 2 : 1).join('/');

/**
 * Leaves imports of installed packages as imports, so that an application has one copy of each. What a module in
 * `folder` could not import as it is, such as a workspace's TypeScript, is bundled.
 */
export function keepInstalledPackages(folder: string): Plugin {
  const resolving = Symbol();
  return {
    name: 'installed packages',
    setup(build) {
      build.onResolve({ filter: /^[^./]/ }, async ({ path, kind, resolveDir, pluginData }) => {
        if (pluginData !== undefined || kind === 'entry-point') return undefined;
        const name = packageName(path);
        if (name === 'cistern-db') return { path, external: true };
        const installed = installedFolder(name, folder);
        // An ES module has no `require` to load a package with.
        if (!installed?.split(sep).includes('node_modules') || kind === 'require-call') return undefined;
        const { path: file } = await build.resolve(path, { kind, resolveDir, pluginData: resolving });
        const isImportable = file.startsWith(installed + sep) && !/\.[cm]?tsx?$/.test(file);
        return isImportable ? { path, external: true } : undefined;
      });
    },
  };
}
