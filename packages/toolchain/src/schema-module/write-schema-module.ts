import { rmSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { writeWhole } from '#linker';
import { messageOf } from '#schema';
import { runEsbuild } from '../bundle/bundle.ts';
import { projectSources } from '../bundle/project-sources.ts';
import type { Project } from '../project.ts';
import { writeDeclarations } from './declarations.ts';
import { keepInstalledPackages } from './installed-packages.ts';

const HEADER = '// Written by `cistern build`. Edit the schema, not this file.';

/** How a module in `folder` imports a file, under the extension that the file has once it is compiled. */
const specifierOf = (folder: string, file: string): string =>
  `./${relative(folder, file).replaceAll(sep, '/')}`
    .replace(/^\.\/(?=\.\.\/)/, '')
    .replace(/\.([cm]?)tsx?$/, '.$1js');

/**
 * Writes the project's schema file as a module that needs no compiler, with its types beside it. The source itself
 * is compiled, so any decorator works, and so do the schema's own functions and imports.
 */
export async function writeSchemaModule(
  { schema, schemaModule }: Pick<Project, 'schema' | 'schemaModule'>,
  warn: (message: string) => void,
): Promise<void> {
  const folder = dirname(schemaModule);
  const { javascript, metafile } = await runEsbuild({
    entryPoints: [schema],
    format: 'esm',
    target: 'es2022',
    banner: { js: HEADER },
    plugins: [keepInstalledPackages(folder), projectSources],
  });
  writeWhole(schemaModule, javascript);

  const typesFolder = join(folder, 'schema-types');
  rmSync(typesFolder, { recursive: true, force: true });
  const declared = await writeDeclarations(schema, typesFolder).catch((error: unknown) => {
    warn(
      `The schema's declarations could not be written, so its types refer to its source.\n${messageOf(error)}`,
    );
    return undefined;
  });
  const from = `from ${JSON.stringify(specifierOf(folder, declared ?? schema))};`;
  const hasDefault = Object.values(metafile.outputs).some(({ exports }) => exports.includes('default'));
  const lines = [HEADER, `export * ${from}`, ...(hasDefault ? [`export { default } ${from}`] : [])];
  writeWhole(schemaModule.replace(/\.mjs$/, '.d.mts'), `${lines.join('\n')}\n`);
}
