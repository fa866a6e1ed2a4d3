import { build } from 'esbuild';
import type { BuildFailure, BuildOptions, Message, Metafile, Plugin } from 'esbuild';
import { isBuiltin } from 'node:module';
import { dirname, relative, resolve } from 'node:path';
import { PACKAGE_ROOT } from '#linker';
import { withoutEncodingTables } from './encoding-tables.ts';
import { nativeText } from './native-text.ts';
import { projectSources } from './project-sources.ts';
import { FALLBACK_FOLDERS, ownModule, resolvePackages } from './resolve-packages.ts';
import { schemaParts } from './schema-parts.ts';
import { zodGlobals } from './zod-globals.ts';

export interface Bundle {
  javascript: string;
  /** Whether the code calls the engine. */
  usesEngine: boolean;
  /** Whether the code calls a database in another canister. */
  usesCanisterTransport: boolean;
  /** The files that went into it. */
  inputs: string[];
}

export interface BundleOptions {
  /** The source of the module that lists the migrations and the seeds. */
  embeddedFiles: string;
  /** The source of the module that has the parts that only some schemas need. By default it has none. */
  parts?: string;
  /** Leaves out the code that finds mistakes in table classes. For classes that have passed it. */
  areClassesChecked?: boolean;
  minify: boolean;
}

/** Bundles a canister's entry file. Minified, the result holds no trace of where its sources lay. */
export async function bundleCanister(
  entry: string,
  { embeddedFiles, parts = schemaParts(), areClassesChecked = false, minify }: BundleOptions,
): Promise<Bundle> {
  const contents = `
    import 'azle/_internal/globals';
    import { getDefaultVisitorData, IDL, idlToString } from 'azle';
    import * as entry from ${JSON.stringify(entry)};
    import { startCanister } from ${JSON.stringify(ownModule('toolchain/src/bundle/prelude'))};
    startCanister(entry.default, { getDefaultVisitorData, IDL: { Func: IDL.Func, Service: IDL.Service }, idlToString });`;
  const plugins = [
    replaceModule(ownModule('canister/src/embedded-files'), embeddedFiles),
    replaceModule(ownModule('canister/src/schema-parts'), parts),
    ...(areClassesChecked ? [withoutClassChecks] : []),
    nativeText,
    withoutEncodingTables,
    zodGlobals,
  ];
  const options: BuildOptions = {
    stdin: { contents, resolveDir: dirname(entry) },
    format: 'esm',
    target: 'es2024',
    minify,
    // Tells `canisterTransport` that the build adds bounded waits.
    define: { CISTERN_BOUNDED_WAITS: 'true' },
    plugins,
  };
  const withSources: BuildOptions = { ...options, plugins: [...plugins, projectSources] };
  // QuickJS looks through all of a module's variables at each use of one, whereas it hashes a function's. But only
  // a module may await at its top level.
  const { javascript, metafile } = await runEsbuild({ ...withSources, format: 'iife' })
    .then((built) => ({ ...built, javascript: withoutOuterBrackets(built.javascript) }))
    .catch(() => runEsbuild(withSources))
    .catch(async (error: unknown) => {
      // `projectSources` changes line numbers, so build again without it to report the error at its true line.
      await runEsbuild(options);
      throw error;
    });
  const included = Object.values(metafile.outputs).flatMap(({ inputs }) => Object.entries(inputs));
  const uses = (name: string): boolean =>
    included.some(
      ([path, { bytesInOutput }]) => bytesInOutput > 0 && resolve(PACKAGE_ROOT, path) === ownModule(name),
    );
  return {
    javascript,
    usesEngine: uses('engine/src/bridge/canister-bridge'),
    usesCanisterTransport: uses('client/src/transports/canister'),
    inputs: Object.keys(metafile.inputs)
      .filter((path) => path !== '<stdin>')
      .map((path) => resolve(PACKAGE_ROOT, path)),
  };
}

/** At an opening bracket QuickJS reads ahead to the closing one, and so would read all of `(() => { ... })();` twice. */
function withoutOuterBrackets(javascript: string): string {
  const body = /^(?:"use strict";\s*)?\(\(\) ?=> ?\{([^]*)\}\)\(\);\s*$/.exec(javascript)?.[1];
  return body === undefined ? javascript : `void function () {${body}}();`;
}

export async function runEsbuild(options: BuildOptions): Promise<{ javascript: string; metafile: Metafile }> {
  try {
    const { outputFiles, metafile } = await build({
      ...options,
      absWorkingDir: PACKAGE_ROOT,
      bundle: true,
      write: false,
      metafile: true,
      logLevel: 'silent',
      legalComments: 'none',
      nodePaths: FALLBACK_FOLDERS,
      plugins: [...(options.plugins ?? []), resolvePackages],
    });
    return { javascript: outputFiles[0]?.text ?? '', metafile };
  } catch (cause) {
    const { errors } = cause as Partial<BuildFailure>;
    throw errors ? new Error(errors.map(explain).join('\n'), { cause }) : cause;
  }
}

function explain({ text, location }: Message): string {
  const missing = /^Could not resolve "(.*)"$/.exec(text)?.[1];
  const problem =
    missing && isBuiltin(missing) ? `${missing} is a module of Node, which a canister does not have.` : text;
  if (!location || location.file.endsWith('<stdin>')) return problem;
  return `${relative('.', resolve(PACKAGE_ROOT, location.file))}:${location.line}:${location.column + 1}: ${problem}`;
}

const withoutClassChecks = replaceModule(
  ownModule('schema/src/decorators/checks/index'),
  "export * from './none';",
);

function replaceModule(file: string, contents: string): Plugin {
  return {
    name: 'replaced module',
    setup(build) {
      build.onLoad({ filter: /(?:embedded-files|schema-parts|checks[\\/]index)\.[jt]s$/ }, ({ path }) =>
        path === file ? { contents, resolveDir: dirname(file) } : undefined,
      );
    },
  };
}
