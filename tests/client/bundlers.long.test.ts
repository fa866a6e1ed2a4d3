import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { LocalHost } from 'cistern-db/testing';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { startDevServer } from '../../packages/dev/src/dev-server.ts';
import { dependencyFolder, PACKAGE_ROOT } from '../../packages/linker/src/package-files.ts';
import { compilePackages } from '../../scripts/packaging/compile.ts';
import { fixtureFolder } from '../support/build.ts';
import { chromiumPath, launchChromium } from '../support/chromium.ts';
import { cistern, run } from '../support/cli.ts';

// The project has the compiled package in its node_modules, as a user's does. It lies in this checkout, whose
// node_modules give it everything else.
mkdirSync(join(PACKAGE_ROOT, '.cistern'), { recursive: true });
const root = mkdtempSync(join(PACKAGE_ROOT, '.cistern/front-end-'));
const write = (name, content) =>
  writeFileSync(join(root, name), typeof content === 'string' ? content : JSON.stringify(content));
const EXPECTED = 'Zoë false,false,true';
let server, canister, built;

beforeAll(async () => {
  cpSync(fixtureFolder('front-end'), root, { recursive: true });
  const installed = join(root, 'node_modules/cistern-db');
  compilePackages(join(installed, 'dist'));
  cpSync(join(PACKAGE_ROOT, 'package.json'), join(installed, 'package.json'));
  write('package.json', { type: 'module' });
  write('tsconfig.json', {
    compilerOptions: { target: 'ESNext', allowImportingTsExtensions: true, noEmit: true },
  });
  write('vite.config.js', "import cistern from 'cistern-db/vite';\nexport default { plugins: [cistern()] };");
  expect(await cistern(['migrate', 'generate', 'notes'], { cwd: root })).toMatchObject({ code: 0 });
  built = await cistern(['build'], { cwd: root });
  const host = new LocalHost();
  canister = host.install(readFileSync(join(root, 'build/db.wasm.gz'))).id.toText();
  server = await startDevServer(host);
});

afterAll(async () => {
  await server?.close();
  rmSync(root, { recursive: true });
});

describe('the module that cistern build writes', () => {
  test('runs in plain Node', async () => {
    expect(built).toMatchObject({ code: 0, stderr: '', stdout: expect.stringContaining('schema.mjs') });
    const script = `
      import * as tables from './build/schema.mjs';
      import { use } from './src/use.mjs';
      console.log(await use(tables, '${server.url}', '${canister}'));`;
    const result = await run(process.execPath, ['--input-type=module', '-e', script], { cwd: root });
    expect(result).toEqual({ code: 0, stdout: `${EXPECTED}\n`, stderr: '' });
  });

  test("has exact types, away from the schema's source and under legacy decorators", async () => {
    cpSync(join(root, 'build'), join(root, 'app/deeper/generated'), { recursive: true });
    write(
      'app/main.ts',
      `import type { Client } from 'cistern-db/client';
      import { schema } from './deeper/generated/schema.mjs';
      declare const db: Client<typeof schema>;
      export const note: { id: number; mood: 'calm' | 'glad' } = await db.notes.insert({ text: '', mood: 'calm' });
      // @ts-expect-error
      await db.notes.insert({ text: '', mood: 'sad' });
      // @ts-expect-error
      export const id: string = (await db.notes.insert({ text: '', mood: 'calm' })).id;`,
    );
    const compilerOptions = {
      module: 'NodeNext',
      target: 'ES2022',
      strict: true,
      types: [],
      skipLibCheck: true,
    };
    write('app/tsconfig.json', {
      files: ['main.ts'],
      compilerOptions: { ...compilerOptions, experimentalDecorators: true, noEmit: true },
    });
    const tsc = join(dependencyFolder('typescript'), 'bin/tsc');
    expect(await run(process.execPath, [tsc, '-p', 'app'], { cwd: root })).toMatchObject({
      code: 0,
      stdout: '',
    });
  });
});

describe.skipIf(!chromiumPath).each([
  [7, 'vite'],
  [8, 'vite8'],
])('a page in Chromium, under Vite %i', (major, name) => {
  const listening = { host: '127.0.0.1', port: 0 };
  const settings = {
    root,
    logLevel: 'error',
    cacheDir: `node_modules/.${name}`,
    server: listening,
    preview: listening,
  };
  let vite, browser;

  beforeAll(async () => {
    vite = await import(name);
    expect(parseInt(vite.version)).toBe(major);
    browser = await launchChromium();
  });
  afterAll(() => browser?.close());

  /** What the page shows, or the error that stops it. */
  async function outputOf(site) {
    const page = await browser.newPage();
    try {
      const failed = new Promise((resolve) => page.on('pageerror', resolve));
      await page.goto(
        `${site.resolvedUrls.local[0]}#${new URLSearchParams({ host: server.url, canister })}`,
        {
          timeout: 120_000,
        },
      );
      return await Promise.race([page.locator('output').textContent({ timeout: 120_000 }), failed]);
    } finally {
      await page.close();
      await site.close();
    }
  }

  test('works from the development server', async () => {
    expect(await outputOf(await (await vite.createServer(settings)).listen())).toBe(EXPECTED);
  });

  test('works from a build', async () => {
    await vite.build(settings);
    expect(await outputOf(await vite.preview(settings))).toBe(EXPECTED);
  });
});
