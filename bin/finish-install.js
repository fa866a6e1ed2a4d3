// `npm pack` and a git install build dist/ through the `prepare` script. Where npm's ignore-scripts setting has
// skipped that, the package arrives as sources alone, and builds itself here, inside its own folder.
import { execSync } from 'node:child_process';
import { cpSync, existsSync, mkdtempSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const TOOLS = ['@types/node', 'assemblyscript', 'azle', 'tsx', 'typescript'];
/** What the console's page is bundled from. */
const PAGE_LIBRARIES = [
  '@codemirror/autocomplete',
  '@codemirror/lang-sql',
  '@codemirror/language',
  '@codemirror/state',
  '@codemirror/view',
  '@dagrejs/dagre',
  '@lezer/highlight',
  '@tanstack/react-query',
  '@xyflow/react',
  'cm6-graphql',
  'codemirror',
  'graphql',
  'lucide-react',
  'react',
  'react-data-grid',
  'react-dom',
];
const root = fileURLToPath(new URL('..', import.meta.url));

if (!existsSync(join(root, 'dist/engine.wasm'))) {
  console.error('cistern-db was installed as sources. Building it, which happens once and takes a minute.');
  const scratch = mkdtempSync(join(root, '.build-'));
  try {
    for (const path of ['packages', 'scripts', 'tsconfig.json']) {
      cpSync(join(root, path), join(scratch, path), { recursive: true });
    }
    const { devDependencies, imports } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
    const dependencies = Object.fromEntries(
      Object.entries(devDependencies).filter(([name]) => [...TOOLS, ...PAGE_LIBRARIES].includes(name)),
    );
    writeFileSync(join(scratch, 'package.json'), JSON.stringify({ type: 'module', imports, dependencies }));
    const options = { cwd: scratch, stdio: ['ignore', 'ignore', 'inherit'] };
    // Azle's install script needs dfx, and writes outside the project.
    execSync('npm install --ignore-scripts --prefix . --global=false --no-audit --no-fund', options);
    execSync(`"${process.execPath}" --import tsx scripts/packaging/build-dist.ts`, options);
    rmSync(join(root, 'dist'), { recursive: true, force: true });
    renameSync(join(scratch, 'dist'), join(root, 'dist'));
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}
