import type { Command } from 'commander';
import { spawnSync } from 'node:child_process';
import { initProject } from '../init/init-project.ts';

export function register(program: Command): void {
  program
    .command('init')
    .description('fill this folder with a schema, a migration, a seed, a test and the files for deploying')
    .option('--no-install', 'do not run npm install afterwards')
    .action(init);
}

async function init({ install }: { install: boolean }): Promise<void> {
  const { written, kept } = await initProject(process.cwd());
  for (const path of written) console.log(`wrote ${path}`);
  for (const path of kept) console.log(`kept ${path} as it was`);
  if (
    install &&
    spawnSync('npm install --no-audit --no-fund', { shell: true, stdio: 'inherit' }).status !== 0
  ) {
    throw new Error('The project is written, but `npm install` failed. Run it again yourself.');
  }
  console.log(`Next: ${install ? '' : 'npm install, then '}npm test`);
}
