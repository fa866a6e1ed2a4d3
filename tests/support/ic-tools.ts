import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { PACKAGE_ROOT } from '../../packages/linker/src/package-files.ts';

function program(name, file) {
  const path = join(PACKAGE_ROOT, 'node_modules/@icp-sdk', `${name}-linux-x64/bin`, file);
  return existsSync(path) ? path : undefined;
}

/** The IC's own programs. They are installed on x64 Linux only, and tests that need one skip without it. */
export const IC_WASM = program('ic-wasm', 'ic-wasm');
export const ICP = program('icp-cli', 'icp');
