import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { dependencyFolder, PACKAGE_ROOT } from '../../packages/linker/src/package-files.ts';

/** Compiles the packages into `dist`, as JavaScript and types. */
export function compilePackages(dist: string): void {
  const tsc = join(dependencyFolder('typescript'), 'bin/tsc');
  const settings = join(PACKAGE_ROOT, 'scripts/packaging/tsconfig.dist.json');
  execFileSync(process.execPath, [tsc, '--project', settings, '--outDir', dist], { stdio: 'inherit' });
  // Inside dist/, each `#name` leads to the compiled file.
  const { imports } = JSON.parse(readFileSync(join(PACKAGE_ROOT, 'package.json'), 'utf8')) as {
    imports: object;
  };
  const compiled = JSON.stringify(imports).replace(/"\.\/packages\/([^"]*)\.ts"/g, '"./$1.js"');
  writeFileSync(
    join(dist, 'package.json'),
    JSON.stringify({ type: 'module', sideEffects: false, imports: JSON.parse(compiled) as object }),
  );
}
