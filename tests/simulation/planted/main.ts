// `npm run simulate:planted`: makes each mistake in a scratch copy of the source, and runs the simulator there.
import { spawnSync } from 'node:child_process';
import { cpSync, mkdtempSync, readFileSync, realpathSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { PACKAGE_ROOT } from '../../../packages/linker/src/package-files.ts';
import { PLANTED_FAULTS } from './faults.ts';

const COPIED = ['packages', 'tests/simulation', 'tests/fixtures/simulation', 'tests/support'];
const SETTINGS = ['package.json', 'package-lock.json', 'tsconfig.json'];
const RUN = [
  '--import',
  'tsx',
  'tests/simulation/main.ts',
  '--seed',
  '1',
  '--steps',
  '5000',
  '--episodes',
  '1',
];

function simulateWith({ file, text, mistake }) {
  const copy = mkdtempSync(join(tmpdir(), 'cistern-planted-'));
  try {
    for (const path of [...COPIED, ...SETTINGS])
      cpSync(join(PACKAGE_ROOT, path), join(copy, path), { recursive: true });
    symlinkSync(realpathSync(join(PACKAGE_ROOT, 'node_modules')), join(copy, 'node_modules'));
    const parts = readFileSync(join(copy, file), 'utf8').split(text);
    if (parts.length !== 2) throw new Error(`${file} does not hold this exactly once: ${text}`);
    writeFileSync(join(copy, file), parts.join(mistake));
    return spawnSync(process.execPath, RUN, { cwd: copy, encoding: 'utf8' });
  } finally {
    rmSync(copy, { recursive: true });
  }
}

for (const [name, fault] of Object.entries(PLANTED_FAULTS)) {
  const { stderr } = simulateWith(fault);
  // A copy that does not build has caught nothing.
  const [, step, verdict] = /^Seed 1 fails at step (\d+).*\n(?: {2}.*\n)*(.*)/m.exec(stderr) ?? [];
  console.log(
    step ? `Caught at step ${step}: ${name}.\n  ${verdict.slice(0, 150)}` : `MISSED: ${name}.\n${stderr}`,
  );
  if (!step) process.exitCode = 1;
}
