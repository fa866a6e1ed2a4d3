import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { expect, it } from 'vitest';

async function bundle(contents) {
  const { metafile, outputFiles } = await build({
    stdin: { contents, resolveDir: fileURLToPath(new URL('../..', import.meta.url)) },
    bundle: true,
    format: 'esm',
    target: 'es2022',
    minify: true,
    write: false,
    metafile: true,
  });
  const { inputs } = Object.values(metafile.outputs)[0];
  const hasZod = Object.entries(inputs).some(
    ([name, input]) => name.includes('/zod/') && input.bytesInOutput > 0,
  );
  return { hasZod, code: outputFiles[0].text };
}

it('holds zod only when forms are used', async () => {
  expect((await bundle(`export { schema } from './example/schema.ts'`)).hasZod).toBe(false);
  expect((await bundle(`export { formSchemas } from './packages/schema/src/index.ts'`)).hasZod).toBe(true);
});

it('keeps its names when minified', async () => {
  const { code } = await bundle(`export { schema } from './example/schema.ts'`);
  const { schema } = await import(`data:text/javascript,${encodeURIComponent(code)}`);
  expect([...schema.api].map(([key, { className }]) => [key, className])).toContainEqual(['users', 'User']);
});
