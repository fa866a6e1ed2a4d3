import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { PACKAGE_ROOT } from '../../packages/linker/src/package-files.ts';
import { withKernelCopy } from '../support/kernel-copy.ts';

function compileWithNewKindAndRule(folder) {
  for (const [file, next] of [
    ['kinds.ts', 'List'],
    ['rules.ts', 'End'],
  ]) {
    const path = join(folder, 'src/shared', file);
    writeFileSync(path, readFileSync(path, 'utf8').replace(`  ${next},`, `  Added, ${next},`));
  }

  const compiler = createRequire(import.meta.url).resolve('assemblyscript/bin/asc.js');
  const options = ['--noEmit', '--noColors', '--enable', 'simd', '--runtime', 'stub', '--use', 'abort='];
  options.push('--path', join(PACKAGE_ROOT, 'packages'));
  return spawnSync(process.execPath, [compiler, 'index.ts', ...options], {
    cwd: join(folder, 'kernel'),
    encoding: 'utf8',
  });
}

it('a new kind or rule stops the compiler at each function that must know it', () => {
  const { status, stderr } = withKernelCopy(compileWithNewKindAndRule);
  expect(status).not.toBe(0);
  expect(stderr.match(/(?<= in )[\w/-]+\.ts/g)?.sort()).toEqual([
    'candid/operands.ts',
    'candid/record-types.ts',
    'candid/write.ts',
    'certified/labels.ts',
    'certified/row-bytes.ts',
    'javascript/literals.ts',
    'javascript/results.ts',
    'json/values.ts',
    'values/from-stored.ts',
    'values/rules.ts',
    'values/to-stored.ts',
  ]);
});
