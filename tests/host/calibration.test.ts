import { execFileSync } from 'node:child_process';
import { cpSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { IDL } from '@dfinity/candid';
import { LocalHost } from 'cistern-db/testing';
import { expect, it } from 'vitest';
import { cachedFile, digestOf } from '../../packages/linker/src/link/cache.ts';
import { CACHE_FOLDER, PACKAGE_ROOT } from '../../packages/linker/src/package-files.ts';

const source = join(PACKAGE_ROOT, 'tests/fixtures/calibration');
const azle = join(PACKAGE_ROOT, 'node_modules/azle');

/** The replica's figures are for what Azle's own command builds. `cistern build` makes cheaper code. */
function buildWithAzle() {
  const cwd = mkdtempSync(join(tmpdir(), 'cistern-azle-'));
  try {
    cpSync(source, cwd, { recursive: true });
    symlinkSync(join(PACKAGE_ROOT, 'node_modules'), join(cwd, 'node_modules'));
    writeFileSync(join(cwd, 'package.json'), JSON.stringify({ type: 'module' }));
    writeFileSync(
      join(cwd, 'dfx.json'),
      JSON.stringify({ canisters: { app: { type: 'azle', main: 'index.ts' } } }),
    );
    const tsx = createRequire(import.meta.url).resolve('tsx/cli');
    const env = { ...process.env, CANISTER_CANDID_PATH: '.azle/app/app.did' };
    execFileSync(process.execPath, [tsx, join(azle, 'src/build.ts'), 'build', 'app'], { cwd, env });
    return readFileSync(join(cwd, '.azle/app/app.wasm'));
  } finally {
    rmSync(cwd, { recursive: true });
  }
}

it('counts within 2% of what a replica counted for Azle 0.33.0', () => {
  const key = digestOf([source], readFileSync(join(azle, 'package.json')));
  const wasm = cachedFile(join(CACHE_FOLDER, `calibration-${key}.wasm`), buildWithAzle);
  const host = new LocalHost({ pageCharges: false });
  const [store, counter] = [host.install(wasm), host.install(wasm)];
  const set = (...texts) => store.update('set', IDL.encode([IDL.Text, IDL.Text], texts));

  // From benchmarks.md in Azle's examples: each is among the first calls after an install.
  const measured = [
    [1_497_215, set('0', 'zero')],
    [1_439_061, set('1', 'one')],
    [1_562_301, counter.update('increment')],
  ];
  for (const [replica, { instructions }] of measured)
    expect(Math.abs(instructions / replica - 1)).toBeLessThan(0.02);
  expect(IDL.decode([IDL.Nat64], counter.update('increment').reply)).toEqual([2n]);
  // Azle seeds its random generator through a timer, a call to itself and raw_rand, and traps if any of them fails.
  expect(counter.logs).toEqual([]);
});
