// Reads whose rows go from the kernel to the reply: those that a body defers, and those that have no body.
import { connectFunctions } from 'cistern-db/client';
import { testPrincipal } from 'cistern-db/testing';
import { beforeAll, describe, expect, test } from 'vitest';
import { functions } from '../fixtures/functions/functions.ts';
import { addRows, SAMPLES } from './rows.ts';
import { start } from './support.ts';

let canister, as, db;

beforeAll(async () => {
  ({ canister, as, db } = await start());
  await addRows(db);
});

describe('deferred reads', () => {
  test("have their caller's policies, and only the declared fields", async () => {
    expect(await as().posts({ limit: 10 })).toStrictEqual([
      { id: 1, title: 'A', state: 'public', author: { id: 1, name: 'one', email: null } },
      { id: 3, title: 'C', state: 'public', author: { id: 2, name: 'two', email: null } },
    ]);
    expect(await as('admin').posts({ limit: 2 })).toMatchObject([
      { author: { email: 'one@example.org' } },
      { state: 'draft' },
    ]);
    expect(await as().posts({ limit: 0 })).toEqual([]);
  });

  test('may stand anywhere in the output, each with its own rights', async () => {
    expect(await as().overview(1)).toStrictEqual({
      before: 'first',
      author: { name: 'one', written: 1, posts: [{ title: 'A' }] },
      all: [{ title: 'A' }, { title: 'B' }, { title: 'C' }],
      page: { rows: [{ id: 1 }], next: expect.any(String) },
      count: 2,
    });
    expect((await as().overview(9)).author).toBeNull();
  });

  test('give every kind of column as the client does', async () => {
    const rows = await db.samples.select({ orderBy: { id: 'asc' } });
    const only = (names) => rows.map((row) => Object.fromEntries(names.map((name) => [name, row[name]])));
    expect(await as('admin').samples()).toStrictEqual({
      exact: only(Object.keys(SAMPLES[0]).filter((name) => name !== 'json')),
      widened: only(['id', 'int8', 'int32', 'int64', 'uint64', 'nat']),
      json: only(['json']),
    });
  });

  test("see the body's writes, in a table that has no endpoints", async () => {
    await as('writer').addNote('one');
    await as('other').addNote('not mine');
    expect(await as('writer').addNote('two')).toEqual([{ text: 'one' }, { text: 'two' }]);
  });
});

describe('a fixed read', () => {
  /** Entering JavaScript touches over 80 pages. */
  async function withPages(name, call) {
    let pages;
    const query = async (method, arg) => {
      const result = canister.query(method, arg, { sender: name && testPrincipal(name) });
      pages = result.pages.heapTouched;
      return result.reply;
    };
    const result = await call(connectFunctions(functions, { query, update: query }));
    return { result, entersJavaScript: pages > 50 };
  }
  const inKernel = (result) => ({ result, entersJavaScript: false });

  test('is answered by the kernel, under the rights that its caller has at that moment', async () => {
    const read = (name, without = '') => withPages(name, (api) => api.postsBy({ author: 1, without }));
    const by = (email, ...titles) =>
      titles.map((title) => ({ title, author: { id: 1, name: 'one', email } }));
    expect(await read()).toEqual(inKernel(by(null, 'A')));
    expect(await read('admin', 'A')).toEqual(inKernel(by('one@example.org', 'B')));
    await db.acl.grant(testPrincipal('reader'), [{ table: 'posts', right: 'read' }]);
    expect(await read('reader')).toEqual(inKernel(by(null, 'A', 'B')));
    await db.acl.remove(testPrincipal('reader'));
    expect(await read('reader')).toEqual(inKernel(by(null, 'A')));
    expect(await as('user', { fromCanister: true }).postsBy({ author: 1, without: '' })).toEqual(
      by(null, 'A'),
    );
  });

  test('gives the same rows when JavaScript runs it, as for a long message', async () => {
    const read = (without) => withPages(undefined, (api) => api.postsBy({ author: 2, without }));
    expect(await read('x'.repeat(20_000))).toEqual({ ...(await read('x')), entersJavaScript: true });
  });

  test('can name its caller, and have full rights', async () => {
    for (const name of ['left', 'right']) await as(name).addNote(name);
    for (const name of ['left', 'right'])
      expect(await withPages(name, (api) => api.myNotes())).toEqual(inKernel([{ text: name }]));
    await expect(as().myNotes()).rejects.toMatchObject({ code: 'ACCESS_DENIED' });
  });

  test('is refused to a caller who may call it but not read its table', async () => {
    await expect(as('user').sampleById({ id: 1 })).rejects.toMatchObject({ code: 'ACCESS_DENIED' });
    const found = await withPages('admin', (api) => api.sampleById({ id: 3 }));
    expect(found).toMatchObject(inKernel({ id: 3, int64: -65n }));
    expect(await as('admin').sampleById({ id: 9 })).toBeNull();
  });

  test("keeps the input's rules and defaults, and takes a column's own kind", async () => {
    const { uuid } = SAMPLES[0];
    const count = as('admin').sampleCount;
    expect([await count({ uuid: uuid.toUpperCase() }), await count({ uuid, id: 2 })]).toEqual([1, 0]);
    await expect(count({ uuid, id: 6 })).rejects.toMatchObject({ code: 'VALIDATION_FAILED' });
    for (const input of [{ uuid: 'none' }, { uuid, id: 1.5 }])
      await expect(count(input)).rejects.toMatchObject({ code: 'INVALID_VALUE' });
  });
});
