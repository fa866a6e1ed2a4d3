import { cpSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, describe, expect, test, vi } from 'vitest';
import { fixtureFolder } from '../support/build.ts';
import { ICP } from '../support/ic-tools.ts';
import { outsideWorld } from './outside.ts';

const { clone, folder, shell, dfxWasCalled, remove } = await outsideWorld();
const fromGit = folder('from-git');
const fromTarball = folder('deeper down/from-tarball');
const moduleHash = (output) => /module hash (\w{64})/.exec(output)[1];
const hashes = {};
afterAll(remove);

// Real installs depend on the registry and on the machine's load.
vi.setConfig({ testTimeout: 900_000 });

test('the getting-started page works word for word, from a git URL', async () => {
  const page = readFileSync(join(clone, 'docs/getting-started.md'), 'utf8');
  const outputs = [];
  for (const [, language, code] of page.matchAll(/^```(\w+)\n([^]*?)^```/gm)) {
    if (language === 'sh') outputs.push(await shell(fromGit, code));
    else writeFileSync(join(fromGit, /^\/\/ (\S+)/.exec(code)[1]), code);
  }
  expect(outputs[0]).toMatch(/Tests +2 passed/);
  expect(outputs[1]).toMatch(/CREATE TABLE "?comments/);
  expect(outputs[2]).toMatch(/Tests +3 passed/);
  hashes.git = moduleHash(outputs[0]);
});

describe('from npm pack', () => {
  test('cistern init makes a project whose tests pass', async () => {
    await shell(clone, 'npm pack');
    const output = await shell(
      fromTarball,
      'echo {} > package.json; npm install "$CISTERN"/*.tgz; npx cistern init; npm test',
    );
    expect(output).toMatch(/Tests +2 passed/);
    hashes.tarball = moduleHash(output);
  });

  test('the module has the same bytes as in the other folder', () => {
    expect(hashes.tarball).toMatch(/^\w{64}$/);
    expect(hashes.tarball).toBe(hashes.git);
  });

  test.skipIf(!ICP)('the icp CLI builds it', async () => {
    await shell(fromTarball, `rm -r build; "${ICP}" build`);
    const artifact = readFileSync(join(fromTarball, '.icp/cache/artifacts/db'));
    expect(artifact.equals(readFileSync(join(fromTarball, 'build/db.wasm.gz')))).toBe(true);
  });

  test('Node imports every entry point that is meant for it', async () => {
    const imports = ['', '/client', '/node', '/testing', '/vite', '/canister', '/certified'].map(
      (path) => `await import('cistern-db${path}')`,
    );
    const script = `console.log([${imports.join()}].map((entry) => Object.keys(entry).length > 0).join())`;
    expect(await shell(fromTarball, `node --input-type=module -e "${script}"`)).toBe(
      'true,true,true,true,true,true,true\n',
    );
  });

  test("the project's own code imports azle, with its types", async () => {
    cpSync(join(fixtureFolder('plain'), 'index.ts'), join(fromTarball, 'src/app.ts'));
    const build = JSON.parse(readFileSync(join(fromTarball, 'dfx.json'), 'utf8')).canisters.db.build.replace(
      /db$/,
      'app',
    );
    await shell(fromTarball, `npm pkg set cistern.canisters.app=src/app.ts; npx tsc; ${build}`);
    expect(readFileSync(join(fromTarball, 'build/app.did'), 'utf8')).toContain(
      'greet: (text) -> (text) query',
    );
  });
});

test("Azle's install script never ran, and users get no development tools", () => {
  expect(dfxWasCalled()).toBe(false);
  for (const project of [fromGit, fromTarball]) {
    const installed = (name) => existsSync(join(project, 'node_modules', name));
    expect(
      ['cistern-db', 'azle', 'assemblyscript', '@icp-sdk/icp-cli', 'react', 'codemirror'].filter(installed),
    ).toEqual(['cistern-db']);
    expect(installed('cistern-db/dist/studio/page/studio.js')).toBe(true);
  }
});
