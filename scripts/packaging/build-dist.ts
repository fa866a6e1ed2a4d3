// Writes dist/, which is what an installed copy runs: JavaScript, types, the engine, and a part of Azle.
import { execFileSync } from 'node:child_process';
import { copyFileSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { PACKED_AZLE } from '../../packages/linker/src/azle-files.ts';
import { engineModule, PACKED_ENGINE } from '../../packages/linker/src/link/engine-module.ts';
import { dependencyFolder, PACKAGE_ROOT } from '../../packages/linker/src/package-files.ts';
import { copyAzle, writeAzleTypes } from './copy-azle.ts';

const dist = join(PACKAGE_ROOT, 'dist');
const tsc = join(dependencyFolder('typescript'), 'bin/tsc');

rmSync(dist, { recursive: true, force: true });
execFileSync(
  process.execPath,
  [tsc, '--project', join(PACKAGE_ROOT, 'scripts/packaging/tsconfig.dist.json')],
  { stdio: 'inherit' },
);
// Inside dist/, each `#name` leads to the compiled file.
const { imports } = JSON.parse(readFileSync(join(PACKAGE_ROOT, 'package.json'), 'utf8')) as {
  imports: Record<string, string>;
};
const compiled = Object.entries(imports).map(([name, source]): [string, string] => [
  name,
  source.replace(/^\.\/packages\/(.*)\.ts$/, './$1.js'),
]);
writeFileSync(
  join(dist, 'package.json'),
  JSON.stringify({ type: 'module', sideEffects: false, imports: Object.fromEntries(compiled) }),
);

copyAzle(PACKED_AZLE);
writeAzleTypes(join(PACKED_AZLE, 'types'));
copyFileSync(join(dependencyFolder('sql.js'), 'LICENSE'), join(dist, 'engine.LICENSE'));
// Last, because its presence says that dist/ is whole.
writeFileSync(PACKED_ENGINE, engineModule());
