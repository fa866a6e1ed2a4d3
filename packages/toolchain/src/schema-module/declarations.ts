import { execFile } from 'node:child_process';
import { cpSync, existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, parse, relative } from 'node:path';
import { promisify } from 'node:util';
import { installedFolder } from './installed-packages.ts';

/** The nearest tsconfig.json, in the folder or above it. */
function tsconfigFor(folder: string): string | undefined {
  const file = join(folder, 'tsconfig.json');
  if (existsSync(file)) return file;
  return folder === dirname(folder) ? undefined : tsconfigFor(dirname(folder));
}

/** The project's own settings, for its path aliases, changed to write the declarations of one file. */
function settingsFor(source: string, outDir: string): object {
  return {
    extends: tsconfigFor(dirname(source)),
    files: [source],
    include: [],
    compilerOptions: {
      ...{ target: 'ES2022', module: 'Preserve', moduleResolution: 'Bundler', strict: true, types: [] },
      ...{ declaration: true, emitDeclarationOnly: true, noEmit: false, noCheck: true, allowJs: true },
      ...{ composite: false, incremental: false, tsBuildInfoFile: null, isolatedDeclarations: false },
      ...{ declarationMap: false, declarationDir: null, outFile: null },
      // An import may lead anywhere, and every file must lie below `rootDir`.
      rootDir: parse(source).root,
      outDir,
    },
  };
}

/** The deepest folder that holds all that `folder` does. */
function commonFolder(folder: string): string {
  const [only, another] = readdirSync(folder, { withFileTypes: true });
  return only?.isDirectory() && !another ? commonFolder(join(folder, only.name)) : folder;
}

/**
 * Has the project's TypeScript write into `folder` the declarations of a file and of the project's files that it
 * imports. Gives where the file itself would lie among them, or undefined if TypeScript is not installed.
 */
export async function writeDeclarations(source: string, folder: string): Promise<string | undefined> {
  const typescript = installedFolder('typescript', dirname(source));
  if (!typescript) return undefined;
  const scratch = mkdtempSync(join(tmpdir(), 'cistern-types-'));
  try {
    const [settings, outDir] = [join(scratch, 'tsconfig.json'), join(scratch, 'out')];
    writeFileSync(settings, JSON.stringify(settingsFor(source, outDir)));
    await promisify(execFile)(process.execPath, [join(typescript, 'bin/tsc'), '--project', settings]).catch(
      (cause: unknown) => {
        const { stdout = '', stderr = '' } = cause as { stdout?: string; stderr?: string };
        throw new Error((stdout + stderr).trim(), { cause });
      },
    );
    const common = commonFolder(outDir);
    cpSync(common, folder, { recursive: true });
    return join(folder, relative(common, join(outDir, relative(parse(source).root, source))));
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}
