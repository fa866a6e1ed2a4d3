import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { testPrincipal } from 'cistern-db/testing';
import { beforeAll, expect, test, vi } from 'vitest';
import { PACKAGE_ROOT } from '../../packages/linker/src/package-files.ts';
import * as calls from '../../packages/studio/src/calls/index.ts';
import { Tasks } from '../../packages/studio/src/transfers/tasks.ts';
import { buildData } from '../data/support.ts';
import { install, useStudios } from './support.ts';

const start = useStudios();
let studio;
beforeAll(async () => {
  studio = await start(install(await buildData()));
});

/** `fetch` would not send a Host of our choosing. */
const statusOf = (path, headers, method = 'POST', body = '{}') =>
  new Promise((resolve, reject) => {
    request(studio.origin, { path, method, headers }, (response) => resolve(response.resume().statusCode))
      .on('error', reject)
      .end(method === 'POST' ? body : undefined);
  });

test('every call needs the token', async () => {
  expect(studio.url).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/#token=[\da-f]{48}$/);
  for (const name of [...Object.keys(calls), 'import']) {
    expect(await statusOf(`/api/${name}`, {}), name).toBe(401);
    expect(await statusOf(`/api/${name}`, { Authorization: `Bearer ${'0'.repeat(48)}` }), name).toBe(401);
  }
  expect(await statusOf('/api/overview', studio.headers)).toBe(200);
});

test('a Host or an Origin that is not its own is refused, even with the token', async () => {
  const { port } = new URL(studio.origin);
  const withToken = (headers) => statusOf('/api/connection', { ...studio.headers, ...headers });
  for (const Host of [`example.com:${port}`, `127.0.0.1.example.com:${port}`, 'localhost']) {
    expect(await withToken({ Host }), Host).toBe(403);
    expect(await statusOf('/', { Host }, 'GET'), Host).toBe(403);
  }
  for (const Origin of ['https://example.com', 'http://127.0.0.1:1', 'null'])
    expect(await withToken({ Origin }), Origin).toBe(403);
  expect(await withToken({ Host: `localhost:${port}`, Origin: `http://localhost:${port}` })).toBe(200);
});

test('a request that makes no sense is refused, and the console goes on', async () => {
  for (const path of ['/../package.json', '/download/0', '/constructor'])
    expect(await statusOf(path, {}, 'GET'), path).toBe(404);
  expect(await statusOf('/api/constructor', studio.headers)).toBe(404);
  expect(await statusOf('/api/backup', studio.headers, 'GET')).toBe(405);
  expect(await statusOf('/api/browse', studio.headers, 'POST', '{')).toBe(400);
  await expect(studio.call('browse', { table: 5 })).rejects.toMatchObject({ code: 'INVALID_QUERY' });
  await expect(studio.call('browse', { table: 'nowhere' })).rejects.toMatchObject({ code: 'UNKNOWN_TABLE' });
  const padded = (bytes) => statusOf('/api/connection', studio.headers, 'POST', '{}'.padEnd(bytes));
  expect([await padded(2 ** 24), await padded(2 ** 24 + 1)]).toEqual([200, 413]);
});

test('the page comes under a strict policy, and holds no token', async () => {
  const response = await fetch(studio.origin);
  const policy = response.headers.get('Content-Security-Policy');
  expect(policy).toMatch(/^default-src 'none'; script-src 'self';.*frame-ancestors 'none'/);
  expect(policy).not.toMatch(/unsafe|\*|http/);
  const html = await response.text();
  expect(html).toContain(/'nonce-(\w+)'/.exec(policy)[1]);
  expect(html).not.toContain(studio.url.split('=')[1]);
});

test('each library of the page has its licence served, and is known to an install from sources', async () => {
  const folder = join(PACKAGE_ROOT, 'packages/studio/page');
  const sources = readdirSync(folder, { recursive: true }).filter((name) => /\.tsx?$/.test(name));
  const imports = sources.flatMap((name) => [
    ...readFileSync(join(folder, name), 'utf8').matchAll(/from '((?:@[\w-]+\/)?[\w-]+)[^']*';/g),
  ]);
  const libraries = new Set(imports.map(([, name]) => name));
  const licences = await (await fetch(`${studio.origin}/licences.txt`)).text();
  const installer = readFileSync(join(PACKAGE_ROOT, 'bin/finish-install.js'), 'utf8');
  expect(libraries).toContain('react');
  for (const name of libraries) {
    expect(licences).toMatch(new RegExp(`^${name} \\d.*\\n\\n.`, 'm'));
    expect(installer).toContain(`'${name}'`);
  }
});

test("a task's file is deleted when it is dismissed, and all are when the console stops", async () => {
  const tasks = new Tasks();
  const folders = [];
  const [first] = [1, 2].map(() =>
    tasks.start('Export', async (_dialog, folder) => ({ summary: String(folders.push(folder)) })),
  );
  await expect.poll(() => first.state).toBe('done');
  tasks.dismiss(first.id);
  expect(folders.map(existsSync)).toEqual([false, true]);
  tasks.deleteFiles();
  expect(folders.map(existsSync)).toEqual([false, false]);
});

test('the calls insert, find, change and delete a row', async () => {
  const { call } = studio;
  const place = { table: 'samples', key: [['id', '1']] };
  await call('insertRow', { table: 'samples', values: [['id', '1']] });
  const { version } = await call('row', place);
  await call('updateRow', { ...place, version, changes: [['words', 'edited']] });
  const view = { table: 'samples', conditions: [{ column: 'words', operator: 'Eq', value: 'edited' }] };
  expect((await call('browse', view)).rows).toMatchObject([{ key: place.key }]);
  expect(await call('rowCounts')).toContainEqual(['samples', 1]);
  expect(await call('deleteRows', { table: 'samples', keys: [place.key] })).toEqual({ rows: 1 });
  expect((await call('browse', view)).rows).toEqual([]);
});

test('the calls run SQL, grant a right, list migrations and make a backup', async () => {
  const { call } = studio;
  const { rows } = await call('runSql', { sql: 'SELECT full_name FROM people', mayWrite: false });
  expect(rows).toEqual([['Seeded']]);

  const principal = testPrincipal('reader').toText();
  await call('changeGrants', { principal, grant: ['read'], revoke: [] });
  expect(await call('grants')).toContainEqual(expect.objectContaining({ principal }));
  expect((await call('migrations')).migrations).toMatchObject([
    { name: '001_schema.sql' },
    { name: '002_lower_case.sql' },
  ]);

  const { id } = await call('backup');
  const isDone = async () => expect(await call('tasks')).toMatchObject([{ id, state: 'done' }]);
  await vi.waitFor(isDone, { timeout: 60_000 });
});
