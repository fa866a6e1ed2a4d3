import { compileFunction } from 'node:vm';
import type { DatabaseInfo } from '#canister';
import { runEsbuild } from './bundle.ts';
import { canisterClasses } from './prelude.ts';

/**
 * Runs a project's TypeScript module in this process, afresh each time, and returns its exports.
 * It gets the packages in `shared` from this process, so that both sides have the same classes.
 */
export async function loadModule(
  file: string,
  shared: Record<string, object> = {},
): Promise<Record<string, unknown>> {
  const { javascript } = await runEsbuild({
    entryPoints: [file],
    format: 'cjs',
    target: 'es2022',
    plugins: [
      {
        name: 'shared',
        setup(build) {
          build.onResolve({ filter: /^[^./]/ }, ({ path }) =>
            Object.hasOwn(shared, path) ? { path, external: true } : undefined,
          );
        },
      },
    ],
  });
  const module = { exports: {} };
  const run = compileFunction(javascript, ['module', 'exports', 'require'], { filename: file }) as (
    ...args: unknown[]
  ) => void;
  run(module, module.exports, (name: string) => shared[name]);
  return module.exports;
}

/** The database in a canister's entry file, if it has one. */
export async function databaseOfEntry(entry: string): Promise<DatabaseInfo | undefined> {
  const classes = canisterClasses((await loadModule(entry)).default);
  return classes.find(({ databaseInfo }) => databaseInfo)?.databaseInfo;
}
