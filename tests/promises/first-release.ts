// `npm run test:release`: both promises, against the real package of the first release. It needs the git history.
import assert from 'node:assert/strict';
import { execSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import * as cistern from 'cistern-db';
import { connect } from 'cistern-db/client';
import { initArg, LocalHost, testPrincipal, upgradeArg } from 'cistern-db/testing';
import { buildSync } from 'esbuild';
import { loadModule } from '../../packages/toolchain/src/bundle/load-module.ts';
import { buildFixture } from '../support/build.ts';
import { codeOf } from '../support/failures.ts';

const FIRST_RELEASE = '343010a';

const [owner, reader] = [testPrincipal('owner'), testPrincipal('reader')];
const root = mkdtempSync(join(tmpdir(), 'cistern-release-'));
const [checkout, project] = [join(root, 'checkout'), join(root, 'project')];

/** The release's own example, as a user's project with the release's package installed. */
function buildWithRelease() {
  const env = { ...process.env, npm_config_prefer_offline: 'true', npm_config_ignore_scripts: undefined };
  const run = (command, cwd) => execSync(command, { cwd, env, stdio: ['ignore', 'ignore', 'inherit'] });
  for (const folder of [checkout, project]) mkdirSync(folder);
  run(`git archive ${FIRST_RELEASE} | tar -x -C "${checkout}"`, '.');
  run('npm ci && npm pack --silent --ignore-scripts=false', checkout);
  for (const path of ['example/schema.ts', 'example/db.ts', 'migrations', 'seeds'])
    cpSync(join(checkout, path), join(project, path), { recursive: true });
  const settings = { entry: 'example/db.ts', schema: 'example/schema.ts' };
  writeFileSync(join(project, 'package.json'), JSON.stringify({ type: 'module', cistern: settings }));
  run('npm install ../checkout/*.tgz && npx cistern build', project);
  buildSync({
    stdin: {
      contents: "export { connect } from 'cistern-db/client'; export { schema } from './example/schema.ts';",
      resolveDir: project,
    },
    outfile: join(project, 'client.js'),
    bundle: true,
    packages: 'external',
    format: 'esm',
    target: 'es2022',
  });
}

const plain = (value) =>
  JSON.stringify(value, (_key, item) => (typeof item === 'bigint' ? `${item}n` : item));

const keyedBatch = (db) =>
  db.batch((b) => [b.users.insert({ name: 'once', email: 'once@example.com' }, { returning: ['id'] })], {
    idempotencyKey: 'once',
  });

async function write(as) {
  const db = as(owner);
  const users = Array.from({ length: 2000 }, (_, n) => ({
    name: ` név ${n} 😀 `,
    email: `u${n}@example.com`,
  }));
  const post = (n) => ({ title: `post ${n}`, content: 'x'.repeat(n), author_id: 1 + (n % 50) });
  return [
    await db.users.insertMany(users),
    await db.posts.insertMany(Array.from({ length: 500 }, (_, n) => post(n))),
    await db.profiles.insert({
      owner: reader,
      name: 'Rain',
      bio: 'Collects rain water',
      balance: 2n ** 63n - 1n,
    }),
    await db.posts.update({ where: { id: { lte: 100 } }, set: { published: true } }),
    await db.posts.upsert({ id: 7, ...post(7), title: 'again' }),
    await db.users.delete({ where: { id: 3 }, behavior: 'cascade' }),
    await db.transaction((tx) => tx.posts.insert(post(1000))),
    await keyedBatch(db),
    await db.acl.grant(reader, [{ table: 'posts', right: 'read' }]),
  ];
}

async function read(as) {
  const db = as(owner);
  const columns = ['id', 'name', 'email'];
  const page = await db.posts.page({ orderBy: { title: 'desc' }, limit: 20 });
  return [
    await db.users.select({ columns, with: { posts: true } }),
    await db.profiles.select({ search: 'rain' }),
    await db.posts.aggregate({ groupBy: ['published'], compute: { total: { count: '*' } } }),
    page.rows,
    (await db.posts.page({ orderBy: { title: 'desc' }, limit: 20, after: page.next })).rows,
    await db.sql.query`SELECT count(*) AS total FROM posts WHERE id > ${5}`,
    await db.checkSchema(),
    await db.acl.list(),
    await keyedBatch(db),
    await as(reader).posts.count(),
    await codeOf(as(reader).users.count()),
    await codeOf(db.users.insert({ name: 'x', email: 'no address' })),
    await codeOf(db.users.delete({ where: { id: 2 } })),
  ];
}

try {
  buildWithRelease();
  const at = (path) => join(project, path);
  const clients = {
    released: await import(pathToFileURL(at('client.js')).href),
    current: { connect, ...(await loadModule(at('example/schema.ts'), { 'cistern-db': cistern })) },
  };
  const sources = { entry: at('example/db.ts'), migrations: at('migrations'), seeds: at('seeds') };
  const modules = {
    released: readFileSync(at('build/db.wasm.gz')),
    current: (await buildFixture('.', sources)).wasm,
  };

  async function answers(client, module, upgrade) {
    const canister = new LocalHost().install(modules[module], { arg: initArg([owner]) });
    const as = (caller) => clients[client].connect(clients[client].schema, canister.transport(caller));
    const written = await write(as);
    if (upgrade) canister.upgrade(modules[upgrade], { arg: upgradeArg() });
    return [...written, ...(await read(as))].map(plain);
  }

  const expected = await answers('released', 'released');
  assert.deepEqual(expected.slice(-3), ['"ACCESS_DENIED"', '"VALIDATION_FAILED"', '"STILL_REFERENCED"']);
  for (const [claim, ...setting] of [
    ["The released client calls today's canister", 'released', 'current'],
    ["Today's client calls the released canister", 'current', 'released'],
    ["The released canister, filled, upgrades to today's", 'released', 'released', 'current'],
  ]) {
    assert.deepEqual(await answers(...setting), expected, claim);
    console.log(`${claim}.`);
  }
} finally {
  rmSync(root, { recursive: true });
}
