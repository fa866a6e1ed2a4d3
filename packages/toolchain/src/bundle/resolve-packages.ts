import type { Plugin } from 'esbuild';
import { join } from 'node:path';
import { azleFolder, IS_PACKED, PACKAGE_ROOT } from '#linker';

const ENTRY_POINTS: Record<string, string | undefined> = {
  'cistern-db': 'public/src/index',
  'cistern-db/canister': 'public/src/canister',
  'cistern-db/client': 'public/src/client',
};

/** The file of one of this package's modules, such as `public/src/index`. */
export function ownModule(name: string): string {
  return join(PACKAGE_ROOT, IS_PACKED ? `dist/${name}.js` : `packages/${name}.ts`);
}

/** Resolves `cistern-db` and `azle` to the copies that match the Wasm, wherever the project lies and whatever it has installed. */
export const resolvePackages: Plugin = {
  name: 'packages',
  setup(build) {
    build.onResolve({ filter: /^cistern-db($|\/)/ }, ({ path }) => {
      const name = ENTRY_POINTS[path];
      return name
        ? { path: ownModule(name) }
        : { errors: [{ text: `${path} cannot be used in a canister or a schema.` }] };
    });
    build.onResolve({ filter: /^azle($|\/)/ }, async ({ path, kind, pluginData }) => {
      if (pluginData === azleFolder()) return undefined;
      if (path.startsWith('azle/experimental'))
        return { errors: [{ text: "Cistern does not support Azle's experimental mode." }] };
      // From inside the package, its own name resolves through its exports.
      return build.resolve(path, { kind, resolveDir: azleFolder(), pluginData: azleFolder() });
    });
  },
};

/** Where to look for a package, such as zod, that the project has not installed for itself. */
export const FALLBACK_FOLDERS = [
  join(PACKAGE_ROOT, 'node_modules'),
  ...(IS_PACKED ? [join(PACKAGE_ROOT, '..')] : []),
];
