import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Command } from 'commander';
import { expect, it, onTestFinished, vi } from 'vitest';
import { register } from '../../packages/cli/src/commands/dev.ts';
import { runProject } from '../../packages/dev/src/run-project.ts';
import { generateMigration } from '../../packages/migrate/src/generate.ts';
import { findProject } from '../../packages/toolchain/src/project.ts';
import { cistern, enterProject } from '../data/support.ts';
import { schema } from '../fixtures/shards/schema.ts';
import { fixtureFolder } from '../support/build.ts';
import { SHOPS } from './support.ts';

const root = enterProject({ entry: join(fixtureFolder('shards'), 'index.ts') });

/** Runs the development server in this process, until `stop` is called. */
async function start(options) {
  const lines = [];
  const abort = new AbortController();
  const reporter = { info: (line) => lines.push(line), warn: (line) => lines.push(line) };
  const settings = { port: 0, allow: [], origins: [], reporter, signal: abort.signal, ...options };
  let ended;
  const server = await new Promise((onReady, reject) => {
    ended = runProject(findProject(root), { ...settings, onReady }).catch(reject);
  });
  const stop = () => (abort.abort(), ended);
  onTestFinished(stop);
  return { server, lines, stop };
}

async function shopsOnEachShard() {
  const sql = 'SELECT count(*) AS shops, sum(balance) AS balance FROM shops';
  const rows = JSON.parse((await cistern(['sql', '--each-shard', '--json', sql])).stdout);
  const sum = (column) => rows.reduce((total, row) => total + row[column], 0);
  return {
    filled: rows.filter(({ shops }) => shops > 0).length,
    shops: sum('shops'),
    balance: sum('balance'),
  };
}

it('spreads the seeds over the shards, upgrades them all from one build, and serves them in the next run', async () => {
  for (const folder of ['migrations', 'seeds']) mkdirSync(folder);
  writeFileSync('migrations/001_schema.sql', generateMigration(schema, []).sql);
  writeFileSync('seeds/001_shops.sql', `INSERT INTO shops (id) VALUES ('${SHOPS.join("'), ('")}');`);
  const first = await start({ shards: 2 });
  expect(Object.keys(first.server.canisters)).toEqual(['db', 'db:2']);
  expect(await shopsOnEachShard()).toEqual({ filled: 2, shops: 12, balance: 0 });

  writeFileSync('migrations/002_bonus.sql', 'UPDATE shops SET balance = balance + 1;');
  await vi.waitUntil(() => first.lines.includes('db:2: upgraded'), { timeout: 120_000 });
  expect(first.lines.filter((line) => line.endsWith('building'))).toEqual(['db: building', 'db: building']);
  await first.stop();

  await expect(start({ redo: true })).rejects.toThrow('--redo cannot take a cluster back');
  const second = await start({});
  expect(second.server.canisters).toEqual(first.server.canisters);
  expect(await shopsOnEachShard()).toEqual({ filled: 2, shops: 12, balance: 12 });
});

it('takes --shards 16', () => {
  const program = new Command();
  register(program);
  const [dev] = program.commands;
  dev.parseOptions(['--shards', '16']);
  expect(dev.opts().shards).toBe(16);
});

it.each(['0', '17', 'two'])('refuses --shards %s', async (count) => {
  expect(await cistern(['dev', '--shards', count])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('from 1 to 16'),
  });
});
