import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { run } from './cli.ts';
import { ICP } from './ic-tools.ts';

export const hasIcp = ICP !== undefined;

/** Runs the real icp CLI with a home folder of its own, in which telemetry and update checks are off. */
export function icpIn(home: string) {
  mkdirSync(join(home, 'settings'), { recursive: true });
  const settings = { v: 1, 'telemetry-enabled': false, 'update-check': 'disabled' };
  writeFileSync(join(home, 'settings/settings.json'), JSON.stringify(settings));
  const env = { HOME: home, ICP_HOME: home, DO_NOT_TRACK: '1', ICP_TELEMETRY_DISABLED: '1' };
  return (...args: string[]) => run(ICP ?? 'icp', args, { cwd: home, env });
}
