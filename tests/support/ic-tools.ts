import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { PACKAGE_ROOT } from '../../packages/linker/src/package-files.ts';
import { run } from './cli.ts';

function program(name, file) {
  const path = join(PACKAGE_ROOT, 'node_modules/@icp-sdk', `${name}-linux-x64/bin`, file);
  return existsSync(path) ? path : undefined;
}

/** The IC's own programs. They are installed on x64 Linux only, and tests that need one skip without it. */
export const IC_WASM = program('ic-wasm', 'ic-wasm');
export const ICP = program('icp-cli', 'icp');

/** Runs the real icp CLI with a home folder of its own, in which telemetry and update checks are off. */
export function icpIn(home: string) {
  mkdirSync(join(home, 'settings'), { recursive: true });
  const settings = { v: 1, 'telemetry-enabled': false, 'update-check': 'disabled' };
  writeFileSync(join(home, 'settings/settings.json'), JSON.stringify(settings));
  const env = { HOME: home, ICP_HOME: home, DO_NOT_TRACK: '1', ICP_TELEMETRY_DISABLED: '1' };
  return (...args: string[]) => run(ICP, args, { cwd: home, env });
}
