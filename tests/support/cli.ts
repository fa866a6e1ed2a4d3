import { execFile } from 'node:child_process';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { PACKAGE_ROOT } from '../../packages/linker/src/package-files.ts';

/** The arguments that let `node` run TypeScript. */
export const TYPESCRIPT = ['--import', pathToFileURL(createRequire(import.meta.url).resolve('tsx')).href];

/** The arguments for `node` that start the `cistern` command from its sources. */
export const CISTERN = [...TYPESCRIPT, join(PACKAGE_ROOT, 'packages/cli/src/main.ts')];

/** Runs a program to its end. Its failure is a result, not an exception. */
export function run(program, args, { input = '', env = {}, ...options } = {}) {
  return new Promise<{ code: number | string; stdout: string; stderr: string }>((resolve) => {
    const settings = { ...options, env: { ...process.env, ...env }, maxBuffer: 2 ** 28 };
    const child = execFile(program, args, settings, (error, stdout, stderr) =>
      resolve({ code: error ? (error.code ?? error.signal) : 0, stdout, stderr }),
    );
    // The program may end without reading its input.
    child.stdin.on('error', () => undefined).end(input);
  });
}

export function cistern(args, options) {
  return run(process.execPath, [...CISTERN, ...args], options);
}
