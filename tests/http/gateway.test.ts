import { get as httpGet } from 'node:http';
import { PostgrestClient } from '@supabase/postgrest-js';
import { connect } from 'cistern-db/client';
import { initArg, LocalHost, testPrincipal, upgradeArg } from 'cistern-db/testing';
import { afterAll, expect, test } from 'vitest';
import { startDevServer } from '../../packages/dev/src/dev-server.ts';
import { schema } from '../fixtures/http/schema.ts';
import { buildFixture } from '../support/build.ts';
import { fill } from './library.ts';
import { verifiedGet } from './verified.ts';

const alice = testPrincipal('alice');
const { wasm, did } = await buildFixture('http');
const host = new LocalHost({ time: new Date() });
const canister = host.install(wasm, { arg: initArg([alice]) });
const db = connect(schema, canister.transport(alice));
await fill(db);
const server = await startDevServer(host);
afterAll(() => server.close());

const verified = (url, rootKey) => verifiedGet(server, canister, url, rootKey);

test("Supabase's client reads through the development server", async () => {
  const client = new PostgrestClient(`${server.url}/api`);
  const books = await client
    .from('books')
    .select('title, author ( name ), tags ( name )', { count: 'exact' })
    .in('title', ['Été à Paris', 'Stable Memory', 'Stable draft', 'a,b'])
    .or('year.gt.2021,editor_id.eq.2')
    .order('year', { ascending: false })
    .order('name', { referencedTable: 'tags', ascending: false })
    .range(1, 5);
  expect(books).toMatchObject({
    count: 2,
    data: [
      { title: 'Stable Memory', author: { name: 'author 1' }, tags: [{ name: 'old' }, { name: 'new' }] },
    ],
  });
  const titles = () => client.from('books').select('title');
  expect((await titles().textSearch('title', 'ete', { type: 'plain' }).single()).data).toEqual({
    title: 'Été à Paris',
  });
  expect((await titles().eq('id', 4).maybeSingle()).data).toBeNull();
  expect((await titles().limit(1).csv()).data).toBe('title\r\n"Stable Memory"\r\n');
  expect((await client.from('books').select('*', { count: 'exact', head: true })).count).toBe(4);
  expect(
    (
      await client
        .from('samples')
        .select('id')
        .contains('data', { n: 1 })
        .eq('who', '2vxsx-fae')
        .gt('at', '2026-01-31T12:00:00+00:00')
    ).data,
  ).toEqual([{ id: 1 }]);
  expect((await titles().overlaps('title', ['a'])).error.message).toContain('"ov" is not supported');
  expect((await client.from('books').insert({ id: 9 })).status).toBe(405);
});

test("DFINITY's verifier accepts rows, errors and the application's own replies, also after an upgrade", async () => {
  expect(await verified('/api/books?id=eq.1')).toEqual([200, 2]);
  canister.upgrade(wasm, { arg: upgradeArg() });
  expect(await verified('/api/books?id=1')).toEqual([400, 2]);
  expect(await verified('/openapi.json')).toEqual([200, 2]);
  expect(await verified('/')).toEqual([200, 2]);
  await expect(verified('/', new LocalHost({ seed: 'another' }).rootKey)).rejects.toThrow();
});

test("the application's own http_request gets every other path", async () => {
  const textOf = async (path) => (await fetch(server.url + path)).text();
  expect(await textOf('/api/hello?x=é')).toBe('own /api/hello?x=%C3%A9');
  expect(await textOf('/visit')).toBe('visited');
  expect(did.match(/http_request ?:/g)).toHaveLength(1);
});

test('a reply with no certificate passes only on the raw domain', async () => {
  const statusAt = (name) =>
    new Promise((resolve) =>
      httpGet(`${server.url}/bare`, { headers: { host: `${name}.localhost` } }, (response) =>
        resolve(response.resume().statusCode),
      ),
    );
  const id = canister.id.toText();
  expect([await statusAt(id), await statusAt(`${id}.raw`), await statusAt('aaaaa-cai')]).toEqual([
    502, 200, 404,
  ]);
});

test('any page may read, and ask first', async () => {
  const headers = { origin: 'http://localhost:5173', 'access-control-request-headers': 'prefer, range' };
  const asked = await fetch(`${server.url}/api/books`, { method: 'OPTIONS', headers });
  expect([asked.status, Object.fromEntries(asked.headers)]).toMatchObject([
    204,
    { 'access-control-allow-origin': '*', 'access-control-allow-headers': 'prefer, range' },
  ]);
});

test('rows that do not fit a reply are an error, never a shorter list', async () => {
  await db.samples.insert({ id: 3, text: 'x'.repeat(1_048_400) });
  const twice = async (more) =>
    (await fetch(`${server.url}/api/samples?id=eq.3&select=text,a:text${more}`)).json();
  for (const more of ['', ',b:text']) expect((await twice(more)).code).toBe('REPLY_TOO_LARGE');
});
