import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { PACKAGE_ROOT } from '../../packages/linker/src/package-files.ts';

test("a browser's bundle holds no Azle, SQLite, agent or Node module, and stays small", async () => {
  const { metafile, outputFiles } = await build({
    stdin: {
      contents:
        "export { connect, agentTransport } from 'cistern-db/client'; export * from './example/schema.ts';",
      resolveDir: PACKAGE_ROOT,
    },
    absWorkingDir: PACKAGE_ROOT,
    // Bundling for this platform fails on an import of a Node module.
    platform: 'browser',
    format: 'esm',
    target: 'es2022',
    bundle: true,
    minify: true,
    conditions: ['production'],
    metafile: true,
    write: false,
  });
  const { inputs } = Object.values(metafile.outputs)[0];
  const paths = Object.keys(inputs).filter((path) => inputs[path].bytesInOutput > 0);
  const sources = paths.flatMap(
    (path) => /.*node_modules\/((?:@[^/]+\/)?[^/]+)|^packages\/[^/]+/.exec(path)?.findLast(Boolean) ?? [],
  );
  expect([...new Set(sources)].sort()).toEqual([
    '@dfinity/principal',
    '@noble/hashes',
    'packages/client',
    'packages/protocol',
    'packages/query',
    'packages/schema',
  ]);
  expect(gzipSync(outputFiles[0].contents).length).toBeLessThan(50_000);
});
