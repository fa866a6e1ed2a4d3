import { spawnSync } from 'node:child_process';
import { cpSync, mkdtempSync, readFileSync, realpathSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { PACKAGE_ROOT } from '../../packages/linker/src/package-files.ts';

const ALWAYS_COPIED = ['packages', 'tests/support', 'package.json', 'package-lock.json', 'tsconfig.json'];

/** Runs a script in a scratch copy of the source and of `paths`, where `file` has `mistake` in place of `text`. */
export function runWithFault({ file, text, mistake }, paths, args) {
  const copy = mkdtempSync(join(tmpdir(), 'cistern-planted-'));
  try {
    for (const path of [...ALWAYS_COPIED, ...paths])
      cpSync(join(PACKAGE_ROOT, path), join(copy, path), { recursive: true });
    symlinkSync(realpathSync(join(PACKAGE_ROOT, 'node_modules')), join(copy, 'node_modules'));
    const parts = readFileSync(join(copy, file), 'utf8').split(text);
    if (parts.length !== 2) throw new Error(`${file} does not hold this exactly once: ${text}`);
    writeFileSync(join(copy, file), parts.join(mistake));
    return spawnSync(process.execPath, ['--import', 'tsx', ...args], { cwd: copy, encoding: 'utf8' });
  } finally {
    rmSync(copy, { recursive: true });
  }
}
