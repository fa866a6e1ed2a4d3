import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import * as dfinity from '@dfinity/agent';
import { Ed25519KeyIdentity } from '@dfinity/identity';
import { agentTransport, connect } from 'cistern-db/client';
import { afterAll, beforeAll, expect, vi } from 'vitest';
import { schema } from '../../example/schema.ts';
import { readDevServer } from '../../packages/dev/src/server-file.ts';
import { PACKAGE_ROOT } from '../../packages/linker/src/package-files.ts';
import { CISTERN } from '../support/cli.ts';

export const emailsOf = async (db, name) =>
  (await db.users.select({ where: { name } })).map(({ email }) => email);

/** Runs `cistern dev` on the example in a new project, for the rest of the test file. */
export function runDev(entry = join(PACKAGE_ROOT, 'example/db.ts')) {
  const root = mkdtempSync(join(tmpdir(), 'cistern-dev-'));
  const identity = Ed25519KeyIdentity.generate();

  /** The running `cistern dev`: its process, what it has printed, and its server.json. */
  const dev = {};

  async function start(...args) {
    const child = spawn(process.execPath, [...CISTERN, 'dev', '--port', '0', ...args], { cwd: root });
    Object.assign(dev, { child, output: '', ended: once(child, 'close') });
    for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (dev.output += text));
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

  beforeAll(async () => {
    const settings = { entry, schema: join(PACKAGE_ROOT, 'example/schema.ts') };
    writeFileSync(join(root, 'package.json'), JSON.stringify({ cistern: settings }));
    cpSync(join(PACKAGE_ROOT, 'migrations'), join(root, 'migrations'), { recursive: true });
    await start('--allow', identity.getPrincipal().toText());
  });

  afterAll(async () => {
    await stop('SIGKILL');
    rmSync(root, { recursive: true });
  });

  return { root, identity, dev, start, printed, stop, database };
}
