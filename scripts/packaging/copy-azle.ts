import { cpSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { azleFolder, TEMPLATE_PATH } from '../../packages/linker/src/azle-files.ts';
import { CANDID_PARSER_FOLDER } from '../../packages/migrate/src/rehearse/parse-did.ts';

/** Azle's library for canisters, and the files that it takes types from. */
const SOURCE_FOLDERS = ['src/stable/lib', 'src/exports/canisters'];
const SOURCE_FILES = [
  'src/exports/_internal/globals.ts',
  'src/stable/build/utils/types.ts',
  'src/experimental/lib/ic/azle_ic_experimental.ts',
];
const LICENCES = ['LICENSE', 'LICENSE_EXTENSION.md', 'NOTICE', 'dist/canister_templates/licenses.yml'];

const imports = (root: string, ending: string): Record<string, string> => ({
  '#lib/*': `${root}/stable/lib/*${ending}`,
  '#utils/*': `${root}/stable/build/utils/*${ending}`,
  '#experimental/lib/*': `${root}/experimental/lib/*${ending}`,
});

/** Copies, unchanged, what a build needs of Azle. */
export function copyAzle(target: string): void {
  for (const path of [...SOURCE_FOLDERS, ...SOURCE_FILES, ...LICENCES, TEMPLATE_PATH, CANDID_PARSER_FOLDER]) {
    cpSync(join(azleFolder(), path), join(target, path), { recursive: true });
  }
  const exports = {
    '.': './src/stable/lib/index.ts',
    './_internal/globals': './src/exports/_internal/globals.ts',
    './canisters/*': './src/exports/canisters/*.ts',
  };
  writeManifest(target, { name: 'azle', exports, imports: imports('./src', '.ts') });
}

/** Azle ships TypeScript sources, which a project's own compiler options would be held against. Declarations are not. */
export function writeAzleTypes(target: string): void {
  const inFolders = SOURCE_FOLDERS.flatMap((folder) =>
    readdirSync(join(azleFolder(), folder), { recursive: true, encoding: 'utf8' }).map((name) =>
      join(folder, name),
    ),
  );
  const files = [...inFolders, ...SOURCE_FILES].filter((path) => path.endsWith('.ts'));
  const { emitSkipped } = ts
    .createProgram(
      files.map((path) => join(azleFolder(), path)),
      {
        target: ts.ScriptTarget.ES2022,
        module: ts.ModuleKind.Preserve,
        strict: true,
        noCheck: true,
        declaration: true,
        emitDeclarationOnly: true,
        types: [],
        rootDir: join(azleFolder(), 'src'),
        outDir: target,
      },
    )
    .emit();
  if (emitSkipped) throw new Error("TypeScript could not write Azle's declarations.");
  writeManifest(target, { imports: imports('.', '.d.ts') });
}

function writeManifest(folder: string, fields: object): void {
  writeFileSync(join(folder, 'package.json'), `${JSON.stringify({ type: 'module', ...fields }, null, 2)}\n`);
}
