import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, mkdtempSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import * as dfinity from '@dfinity/agent';
import { Ed25519KeyIdentity } from '@dfinity/identity';
import * as sdk from '@icp-sdk/core/agent';
import { agentTransport, connect } from 'cistern-db/client';
import { Command } from 'commander';
import { build } from 'esbuild';
import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest';
import { schema } from '../../example/schema.ts';
import { register } from '../../packages/cli/src/commands/dev.ts';
import { readDevServer } from '../../packages/dev/src/server-file.ts';
import { PACKAGE_ROOT } from '../../packages/linker/src/package-files.ts';
import { CISTERN } from '../support/cli.ts';
import { hasIcp, icpIn } from '../support/icp.ts';

const root = mkdtempSync(join(tmpdir(), 'cistern-dev-'));
const identity = Ed25519KeyIdentity.generate();
const chromiumPath = (process.env.PATH ?? '')
  .split(delimiter)
  .map((folder) => join(folder, 'chromium'))
  .find(existsSync);

/** The running `cistern dev`: its process, what it has printed, and its server.json. */
let dev;

async function start(...args) {
  const child = spawn(process.execPath, [...CISTERN, 'dev', '--port', '0', ...args], { cwd: root });
  const started = (dev = { child, output: '', ended: once(child, 'close') });
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (started.output += text));
  await printed(/Serving on/);
  Object.assign(dev, readDevServer(root));
}

async function printed(pattern) {
  await vi.waitUntil(() => pattern.test(dev.output) || dev.child.exitCode !== null, { timeout: 120_000 });
  expect(dev.output).toMatch(pattern);
}

async function stop(signal) {
  dev.child.kill(signal);
  return (await dev.ended)[0];
}

async function database({ HttpAgent, pollForResponse } = dfinity, options = {}) {
  const agent = await HttpAgent.create({ host: dev.url, shouldFetchRootKey: true, identity, ...options });
  return connect(schema, agentTransport(agent, dev.canisters.db, { pollForResponse }));
}

const emailsOf = async (db, name) => (await db.users.select({ where: { name } })).map(({ email }) => email);

beforeAll(async () => {
  const example = (file) => join(PACKAGE_ROOT, 'example', file);
  const settings = { entry: example('db.ts'), schema: example('schema.ts') };
  writeFileSync(join(root, 'package.json'), JSON.stringify({ cistern: settings }));
  cpSync(join(PACKAGE_ROOT, 'migrations'), join(root, 'migrations'), { recursive: true });
  await start('--allow', identity.getPrincipal().toText());
});

afterAll(async () => {
  await stop('SIGKILL');
  rmSync(root, { recursive: true });
});

describe('with its verification on', () => {
  it.each([
    ['@dfinity/agent', dfinity],
    ['@icp-sdk/core', sdk],
  ])('%s inserts and selects', async (name, library) => {
    const db = await database(library);
    await db.users.insert({ name, email: 'agent@example.com' });
    expect(await emailsOf(db, name)).toEqual(['agent@example.com']);
  });

  it.skipIf(!hasIcp)('the icp CLI inserts and selects, as the development identity', async () => {
    const icp = icpIn(join(root, 'home'));
    const call = (...args) =>
      icp('canister', 'call', dev.canisters.db, ...args, '-n', dev.url, '-k', 'fetch', '--identity', 'dev');
    expect(statSync(dev.identity).mode & 0o077).toBe(0);
    expect(
      (await icp('identity', 'import', 'dev', '--from-pem', dev.identity, '--storage', 'plaintext')).code,
    ).toBe(0);

    const inserted = await call('insert_users', '(record { name = "icp"; email = "icp@example.com" }, null)');
    expect(inserted).toMatchObject({ code: 0, stdout: expect.stringContaining('Ok') });
    const filter = 'opt variant { Eq = record { "name"; variant { Text = "icp" } } }';
    const query = `record { columns = variant { All }; eager_relations = vec {}; order_by = vec {}; filter = ${filter} }`;
    const selected = await call('select_users', `(${query}, null)`, '--query');
    expect(selected).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('email = opt "icp@example.com"'),
    });
  });

  it.skipIf(!chromiumPath)('the typed client inserts and selects from a page in Chromium', async () => {
    const { outputFiles } = await build({
      entryPoints: [join(import.meta.dirname, 'page.ts')],
      tsconfig: join(PACKAGE_ROOT, 'tsconfig.json'),
      bundle: true,
      format: 'esm',
      target: 'es2022',
      write: false,
    });
    const site = createServer(({ url }, response) => {
      const isScript = url === '/page.js';
      response.setHeader('Content-Type', isScript ? 'text/javascript' : 'text/html; charset=utf-8');
      response.end(
        isScript ? outputFiles[0].contents : '<body><script type="module" src="/page.js"></script>',
      );
    });
    await once(site.listen(0, '127.0.0.1'), 'listening');
    const { chromium } = await import('playwright-core');
    const args = ['gpu', 'quic', 'background-networking', 'component-update', 'sync'].map(
      (part) => `--disable-${part}`,
    );
    const browser = await chromium.launch({ executablePath: chromiumPath, args });
    try {
      const page = await browser.newPage();
      const settings = new URLSearchParams({
        host: dev.url,
        canister: dev.canisters.db,
        key: JSON.stringify(identity),
      });
      await page.goto(`http://127.0.0.1:${site.address().port}/#${settings}`);
      expect(await page.locator('output').textContent({ timeout: 120_000 })).toBe('Zoë <zoe@example.com>');
    } finally {
      await browser.close();
      site.close();
    }
    expect(await emailsOf(await database(), 'Zoë')).toEqual(['zoe@example.com']);
  });
});

it('gives no rights to a principal that was not allowed', async () => {
  const db = await database(dfinity, { identity: Ed25519KeyIdentity.generate() });
  await expect(db.users.select()).rejects.toMatchObject({ code: 'ACCESS_DENIED' });
});

it('upgrades when a file changes, and keeps the old version serving when an upgrade is refused', async () => {
  const db = await database();
  await db.users.insert({ name: 'Ada', email: 'old@example.com' });
  writeFileSync(
    join(root, 'migrations/900_move.sql'),
    "UPDATE users SET email = 'new@example.com' WHERE name = 'Ada';",
  );
  await printed(/db: upgraded/);
  expect(await emailsOf(db, 'Ada')).toEqual(['new@example.com']);

  // Only the data can show that this fails.
  writeFileSync(join(root, 'migrations/901_blank.sql'), 'UPDATE users SET email = NULL;');
  await printed(
    /the upgrade was refused, so the previous version goes on serving\.\n.*901_blank\.sql.*NOT NULL/s,
  );
  expect(await emailsOf(db, 'Ada')).toEqual(['new@example.com']);
});

it('keeps its data, its root key and the calls that it has run when it is killed', async () => {
  const calls = [];
  const recording = (url, init) => (String(url).endsWith('/call') && calls.push(init), fetch(url, init));
  await (
    await database(dfinity, { fetch: recording })
  ).users.insert({ name: 'Once', email: 'once@example.com' });
  const rootKey = new Uint8Array(Buffer.from(dev.rootKey, 'hex'));
  await stop('SIGKILL');
  expect(readDevServer(root)).toBeUndefined();

  await start();
  const resent = await fetch(`${dev.url}/api/v3/canister/${dev.canisters.db}/call`, calls.at(-1));
  expect(resent.status).toBe(200);
  const db = await database(dfinity, { shouldFetchRootKey: false, rootKey });
  expect(await emailsOf(db, 'Once')).toEqual(['once@example.com']);
  expect(await stop('SIGINT')).toBe(0);
});

it.each([
  ['--allow', '2vxsx-fae', 'anonymous principal cannot have rights'],
  ['--allow', 'alice', 'not a principal'],
  ['--port', '70000', 'from 0 to 65535'],
  ['--origin', 'app.test', 'such as https://'],
])('refuses %s %s', (option, value, reason) => {
  const program = new Command().exitOverride().configureOutput({ writeErr: () => undefined });
  register(program);
  expect(() => program.commands[0].parseOptions([option, value])).toThrow(reason);
});
