import { IDL } from '@dfinity/candid';
import { LocalHost } from 'cistern-db/testing';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { buildCanister } from '../../packages/toolchain/src/build-canister.ts';
import { bundleCanister } from '../../packages/toolchain/src/bundle/bundle.ts';
import { initProject } from '../../packages/cli/src/init/init-project.ts';
import { findProject, loadSchema } from '../../packages/toolchain/src/project.ts';
import { buildFixture } from '../support/build.ts';
import { cistern } from '../support/cli.ts';
import { folderWith } from '../support/folders.ts';

describe('a plain Azle canister', async () => {
  const { wasm, did } = await buildFixture('plain');

  test('runs, with no engine in it', () => {
    const canister = new LocalHost().install(wasm);
    const ask = (method, text) =>
      IDL.decode([IDL.Text], canister.query(method, IDL.encode([IDL.Text], [text])).reply)[0];
    expect(ask('greet', 'Zoë')).toBe('Hello, Zoë');
    expect(ask('nameOfRule', 'rule ')).toBe('rule isEven');
    expect(ask('decodeAs', 'utf-16le')).toBe('é');
    expect(() => ask('decodeAs', 'koi8-r')).toThrow('only UTF-8 and UTF-16');
    expect(Buffer.from(wasm).includes('SQLite format 3')).toBe(false);
  });

  test('has the formats of zod that need URL or atob', () => {
    const canister = new LocalHost().install(wasm);
    const formatsOf = (text) =>
      IDL.decode([IDL.Text], canister.query('formatsOf', IDL.encode([IDL.Text], [text])).reply)[0];
    const expected = {
      'https://münchen.de/a?b#c': 'url,httpUrl',
      'mailto:a@example.com': 'url',
      'https://example.com:99999': '',
      '::ffff:1.2.3.4': 'ipv6',
      '1::2::3': '',
      'aGk=': 'base64',
      'a=Gk': '',
      [`${Buffer.from('{"alg":"none"}').toString('base64url')}.e30.`]: 'jwt',
      'e30.e30.': '',
    };
    expect(Object.keys(expected).map(formatsOf)).toEqual(Object.values(expected));
  });

  test('has a .did of its visible methods', () => {
    expect(did).toBe(
      'service: () -> {\n    decodeAs: (text) -> (text) composite_query;\n    greet: (text) -> (text) query;\n}\n',
    );
  });
});

test('a bundle holds only the parts of zod that are used', async () => {
  const bundleOf = async (expression) => {
    const root = folderWith({
      'index.ts': `import { z } from 'zod';\nexport default class { rule = ${expression}; }`,
    });
    return (await bundleCanister(join(root, 'index.ts'), { embeddedFiles: '', minify: true })).javascript;
  };
  expect(await bundleOf('z.email()')).not.toContain('invalide');
  expect(await bundleOf('z.locales.fr()')).toContain('invalide');
});

describe('a build says what is wrong with', () => {
  const method = (name) => `import { query } from 'azle'; export default class { @query ${name}() {} }`;
  test.each([
    ['syntax', '\nexport default class {', /index\.ts:2:23: /],
    [
      'an import of Node',
      "\n\nimport fs from 'node:fs'; export default fs;",
      'index.ts:3:16: node:fs is a module of Node',
    ],
    ['an import of the local host', "export * from 'cistern-db/testing';", 'cannot be used in a canister'],
    ['a default export', 'export default { query() {} };', 'default export must be a class'],
    ['code that throws', "throw new Error('no luck'); export default class {}", /fails as it loads.*no luck/],
    ['a module that the IC would refuse', method('m'.repeat(20_001)), 'bytes of method names'],
  ])('%s', async (_, source, message) => {
    await expect(
      buildCanister({ entry: join(folderWith({ 'index.ts': source }), 'index.ts') }),
    ).rejects.toThrow(message);
  });

  test('migrations that disagree with the classes', async () => {
    const root = folderWith({ 'package.json': {} });
    await initProject(root);
    writeFileSync(join(root, 'migrations/002_drop.sql'), 'ALTER TABLE posts DROP COLUMN title;');
    const { code, stderr } = await cistern(['build'], { cwd: join(root, 'src') });
    expect(code).toBe(1);
    expect(stderr).toMatch(/^error: [^]*title/);
    expect(stderr).not.toMatch(/^\s+at /m);
    expect(existsSync(join(root, 'build'))).toBe(false);
  });

  test('its arguments', async () => {
    const { code, stderr } = await cistern(['build', '--fast'], { cwd: folderWith({}) });
    expect([code, stderr]).toEqual([2, expect.stringContaining("unknown option '--fast'")]);
  });
});

describe("a project's settings", () => {
  test('are found from a subfolder, and fall back on the defaults', () => {
    const cistern = { name: 'store', heapMiB: 8, output: 'out', canisters: { app: 'app.ts' } };
    const root = folderWith({ 'package.json': { cistern }, 'src/a.ts': '' });
    expect(findProject(join(root, 'src')).canisters).toMatchObject([
      {
        name: 'store',
        entry: join(root, 'src/db.ts'),
        heapMiB: 8,
        wasmFile: join(root, 'out/store.wasm.gz'),
      },
      { name: 'app', entry: join(root, 'app.ts'), didFile: join(root, 'out/app.did') },
    ]);
  });

  test.each([
    [{ cistern: { migration: 'sql' } }, 'Unrecognized key: "migration"'],
    [{ cistern: { name: '../db' } }, 'name of a canister'],
    [{ cistern: { canisters: { db: 'a.ts' } } }, 'names both'],
    ['{ "name": ', 'does not hold a JSON object'],
  ])('%j is refused', (manifest, message) => {
    expect(() => findProject(folderWith({ 'package.json': manifest }))).toThrow(message);
  });

  test('a schema file must exist, and export a schema', async () => {
    await expect(loadSchema(findProject(folderWith({ 'package.json': {} })))).rejects.toThrow('cistern init');
    const root = folderWith({ 'package.json': {}, 'src/schema.ts': 'export const schema = {};' });
    await expect(loadSchema(findProject(root))).rejects.toThrow('export const schema = defineSchema');
  });
});

describe('cistern init', () => {
  test('keeps what package.json has, and the files of other tools', async () => {
    const manifest = {
      name: 'shop',
      scripts: { build: 'make' },
      dependencies: { 'cistern-db': 'file:x.tgz', vite: '7' },
    };
    const root = folderWith({ 'package.json': manifest, 'dfx.json': 'mine' });
    expect((await initProject(root)).kept).toEqual(['dfx.json']);
    const completed = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
    expect(completed).toMatchObject({
      ...manifest,
      cistern: { shapes: 'shapes.jsonl' },
      scripts: { build: 'make', test: 'cistern build && vitest run' },
    });
    expect(completed.devDependencies).not.toHaveProperty('vite');
    expect(readFileSync(join(root, 'dfx.json'), 'utf8')).toBe('mine');
  });

  test.each(['src/schema.ts', 'migrations/001_mine.sql'])('changes nothing where %s exists', async (path) => {
    const root = folderWith({ [path]: 'mine' });
    await expect(initProject(root)).rejects.toThrow('Nothing was changed');
    expect(existsSync(join(root, 'package.json'))).toBe(false);
  });
});
