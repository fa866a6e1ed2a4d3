import { connect } from 'cistern-db/client';
import { useWatch } from 'cistern-db/react';
import { createElement } from 'react';
import { createRoot } from 'react-dom/client';
import { beforeAll, beforeEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { Messenger, remoteMethod } from '../../packages/client/src/index.ts';
import { LOG_ENTRY_BYTES } from '../../packages/engine/src/index.ts';
import { METHODS } from '../../packages/protocol/src/index.ts';
import { budgets, retention, schema } from '../fixtures/feeds/schema.ts';
import { edited, restoreBytes } from '../support/backup-files.ts';
import { buildFixture } from '../support/build.ts';
import { databaseIn, plainRows } from '../support/stable-memory.ts';
import { BOB, brief, EXPIRED, follow, installFeeds, metered, ROOT } from './support.ts';

let world, db, since;
beforeAll(async () => {
  ({ db } = world = await installFeeds());
});
beforeEach(async () => {
  await db.batch((b) => [b.todos.delete({ all: true }), b.lists.delete({ all: true })]);
  since = await follow(db.todos);
});

describe('a live query', () => {
  const open = { where: { done: false }, columns: ['title'] };
  /** Its transport does not name the canister, so only a poll tells it of the writes of `db`. */
  const poller = () => connect(schema, metered(world.canister).transport, { pollInterval: 20 });
  const soon = (check) => vi.waitFor(check, { timeout: 60_000, interval: 10 });

  test('gives its rows, and again when another client changes them', async () => {
    const calls = [];
    onTestFinished(poller().todos.watch(open, (rows) => calls.push(rows)));
    await soon(() => expect(calls).toEqual([[]]));
    await db.todos.insert({ title: 'oil the gate' });
    await soon(() => expect(calls).toEqual([[], [{ title: 'oil the gate' }]]));
  });

  test('renders a component again', async () => {
    // All that React asks of a page, while it is given no element to draw.
    vi.stubGlobal('window', { HTMLIFrameElement: class {}, document: {} });
    const root = createRoot({ nodeType: 1, tagName: 'DIV', ownerDocument: null, addEventListener() {} });
    onTestFinished(async () => {
      root.unmount();
      // React has tasks left, which read `window`.
      for (let turn = 0; turn < 5; turn++) await new Promise(setImmediate);
      vi.unstubAllGlobals();
    });
    const { todos } = poller();
    let watched;
    root.render(createElement(() => void (watched = useWatch(todos, open))));
    await soon(() => expect(watched?.rows).toEqual([]));
    await db.todos.insert({ title: 'oil the gate' });
    await soon(() => expect(watched.rows).toEqual([{ title: 'oil the gate' }]));
  });
});

describe('the feed', () => {
  test('gives each change with the row as it then was, in the order of commits', async () => {
    expect(await db.todos.changes()).toMatchObject({ changes: [], more: false });
    const row = await db.todos.insert({ id: 1, title: 'oil the gate', picture: new Uint8Array([1, 2]) });
    await db.todos.update({ where: { id: 1 }, set: { done: true } });
    await db.todos.delete({ where: { id: 1 } });
    expect(await since()).toEqual([
      { kind: 'insert', key: { id: 1 }, row },
      { kind: 'update', key: { id: 1 }, row: { ...row, done: true } },
      { kind: 'delete', key: { id: 1 }, row: null },
    ]);
    expect(await since()).toEqual([]);
  });

  test('sees writes that the kernel runs alone', async () => {
    const { transport, costs } = metered(world.canister);
    const client = connect(schema, transport);
    for (const id of [1, 2, 3]) await client.todos.insert({ id, title: `t${id}`, list_id: null });
    // With an idempotency key, the same call enters JavaScript.
    await client.batch((b) => [b.todos.insert({ id: 4, title: 't4', list_id: null })], {
      idempotencyKey: 'long way',
    });
    expect(costs[2].pages.heapTouched).toBeLessThan(costs[3].pages.heapTouched / 2);
    expect(brief(await since())).toEqual(['insert 1', 'insert 2', 'insert 3', 'insert 4']);
  });

  test('sees upserts, changed keys and cascades, and no update that changes nothing', async () => {
    await db.lists.insert({ id: 1, name: 'home' });
    await db.todos.upsert({ id: 1, title: 'a', list_id: 1 });
    await db.todos.upsert({ id: 1, title: 'b', list_id: 1 });
    await db.todos.upsert({ id: 1, title: 'b', list_id: 1 });
    await db.sql.execute`UPDATE todos SET id = 2`;
    await db.sql.execute`UPDATE lists SET id = 5`;
    await db.lists.delete({ where: { id: 5 } });
    const changes = await since();
    expect(brief(changes)).toEqual(['insert 1', 'update 1', 'delete 1', 'insert 2', 'update 2', 'delete 2']);
    expect(changes[4].row).toMatchObject({ title: 'b', list_id: 5 });
  });

  test('sees the rows that REPLACE deletes, and a DELETE with no condition', async () => {
    const lists = await follow(db.lists);
    await db.sql.execute`INSERT INTO lists VALUES (1, 'a'), (2, 'b')`;
    await db.sql.execute`REPLACE INTO lists VALUES (1, 'c')`;
    await db.sql.execute`UPDATE OR REPLACE lists SET id = 2 WHERE id = 1`;
    await db.sql.execute`DELETE FROM lists`;
    expect(brief(await lists()).join()).toBe(
      'insert 1,insert 2,delete 1,insert 1,delete 2,delete 1,insert 2,delete 2',
    );
  });

  test('has nothing of a write that failed or was rolled back', async () => {
    const twins = db.todos.insertMany([{ title: 'same' }, { title: 'same' }]);
    await expect(twins).rejects.toMatchObject({ code: 'UNIQUE_CONFLICT' });
    const tx = await db.begin();
    await tx.todos.insert({ title: 'never' });
    expect(await since()).toEqual([]);
    await tx.rollback();
    expect(await since()).toEqual([]);
  });

  test('has transactions in the order of their commits, and they do not conflict over it', async () => {
    const [first, second] = [await db.begin(), await db.begin()];
    await first.todos.insert({ id: 1, title: 'first' });
    await second.todos.insert({ id: 2, title: 'second' });
    await second.commit();
    await db.todos.insert({ id: 3, title: 'between' });
    await first.commit();
    await db.transaction((tx) => tx.todos.insert({ id: 4, title: 'alone' }));
    expect(brief(await since())).toEqual(['insert 2', 'insert 3', 'insert 1', 'insert 4']);
  });

  test('comes in pages, with the columns that are asked for', async () => {
    const { next } = await db.todos.changes();
    await db.todos.insertMany([1, 2, 3].map((id) => ({ id, title: `t${id}` })));
    const page = await db.todos.changes({ after: next, limit: 2, columns: ['title'] });
    expect(page).toMatchObject({ changes: [{ row: { title: 't1' } }, { row: { title: 't2' } }], more: true });
    expect(page.changes[0].row).toEqual({ title: 't1' });
    const last = await db.todos.changes({ after: page.next });
    expect([brief(last.changes), last.more]).toEqual([['insert 3'], false]);
  });

  test('gives shorter pages when rows do not fit a reply', async () => {
    for (const id of [1, 2, 3])
      await db.todos.insert({ id, title: `t${id}`, picture: new Uint8Array(800_000) });
    expect(brief(await since())).toEqual(['insert 1', 'insert 2', 'insert 3']);
  });

  test('goes on across an upgrade', async () => {
    await db.todos.insert({ id: 1, title: 'before' });
    world.canister.upgrade(world.wasm);
    await db.todos.insert({ id: 2, title: 'after' });
    expect(brief(await since())).toEqual(['insert 1', 'insert 2']);
  });

  test('refuses what makes no sense, and says why', async () => {
    await expect(db.memos.changes()).rejects.toThrow('{ changes: true }');
    await expect(db.todos.changes({ after: 'nonsense' })).rejects.toMatchObject({ code: 'INVALID_QUERY' });
    await expect(db.todos.changes({ after: 'abcdef012345' })).rejects.toMatchObject({
      code: 'INVALID_QUERY',
    });
    await expect(db.todos.changes({ limit: 0 })).rejects.toMatchObject({ code: 'INVALID_QUERY' });
    await expect(db.todos.changes({ after: (await db.lists.changes()).next })).rejects.toMatchObject(EXPIRED);
    await expect(world.anonymous.members.changes()).rejects.toMatchObject({ code: 'ACCESS_DENIED' });
  });

  test.each([
    'SELECT * FROM _cistern_log',
    'SELECT * FROM _cistern_logged',
    'SELECT * FROM sqlite_temp_schema',
    'SELECT cistern_version(1)',
    'SELECT cistern_log_total(1)',
    'DELETE FROM _cistern_log',
    'INSERT INTO lists SELECT seq, hex(new) FROM _cistern_log',
    "INSERT INTO lists VALUES (cistern_logs(1), '')",
  ])('is closed to raw SQL: %s', async (text) => {
    await expect(db.sql.execute({ text })).rejects.toMatchObject({ code: 'ACCESS_DENIED' });
  });
});

test('each entry holds the bytes of those before it, whatever was undone in between', async () => {
  await db.lists.insertMany([1, 2, 3].map((id) => ({ id, name: 'x'.repeat(id) })));
  await expect(db.lists.insertMany([4, 1].map((id) => ({ id, name: 'undone' })))).rejects.toThrow();
  await db.transaction(async (tx) => {
    await tx.todos.insert({ title: 'kept', list_id: 1 });
    await expect(tx.lists.insertMany([5, 1].map((id) => ({ id, name: 'undone' })))).rejects.toThrow();
    await tx.lists.update({ where: { id: 1 }, set: { id: 9 } });
    await tx.lists.delete({ all: true });
  });
  const overheads = `SELECT DISTINCT next.total - entry.total - ifnull(length(entry.old), 0) - ifnull(length(entry.new), 0)
    FROM _cistern_log AS entry JOIN _cistern_log AS next ON next.seq = entry.seq + 1`;
  expect(plainRows(databaseIn(world.canister), overheads)).toEqual([[LOG_ENTRY_BYTES]]);
});

describe('a state that is set back', () => {
  test('a backup is a file that plain SQLite writes to, and restoring it ends every position', async () => {
    await db.todos.insert({ id: 1, title: 'kept' });
    const file = edited(
      databaseIn(world.canister),
      "INSERT INTO lists VALUES (1, 'by hand'); UPDATE todos SET done = 1",
    );
    expect(plainRows(file, 'PRAGMA integrity_check')).toEqual([['ok']]);
    await restoreBytes(world.canister.transport(ROOT), file);

    await expect(since()).rejects.toMatchObject(EXPIRED);
    const afresh = await follow(db.todos);
    await db.todos.delete({ where: { done: true } });
    expect(brief(await afresh())).toEqual(['delete 1']);
  });

  test('a node that is behind gives no changes, and a snapshot that is loaded ends later positions', async () => {
    const { canister, host } = world;
    const snapshot = canister.takeSnapshot();
    await db.todos.insert({ id: 1, title: 'undone' });
    const { next: after } = await db.todos.changes();
    canister.loadSnapshot(snapshot);
    // Until time passes, nothing tells this from a node that has yet to run the write.
    expect(await db.todos.changes({ after })).toEqual({ changes: [], next: after, more: false });
    host.advanceTime(1000);
    await expect(db.todos.changes({ after })).rejects.toMatchObject(EXPIRED);
    await db.todos.insert({ id: 2, title: 'takes the same number' });
    await expect(db.todos.changes({ after })).rejects.toMatchObject(EXPIRED);
  });
});

test("a stranger's written bytes include the log's", async () => {
  const insert = (share) =>
    world.ann.todos.insertMany([
      { title: `${share}`, picture: new Uint8Array(share * budgets.writtenBytesPerCall) },
    ]);
  await insert(0.3);
  await expect(insert(0.6)).rejects.toThrow('writtenBytesPerCall');
  expect(await since()).toHaveLength(1);
});

describe('the step Versions', () => {
  const batch = (sender, ...operations) =>
    new Messenger(world.canister.transport(sender), 0, false).call(remoteMethod(METHODS.batch), {
      steps: operations.map((operation) => ({ operation })),
    });

  test('names no table that the caller cannot read, even after a write to it', async () => {
    const [granted, filter] = [
      [{ right: 'delete', table: 'teams' }],
      { Eq: ['id', { kind: 'uint32', value: 1 }] },
    ];
    await db.acl.grant(BOB, granted);
    const [, { rows }] = await batch(
      BOB,
      { Delete: { table: 'teams', filter, behavior: { Declared: null } } },
      { Versions: null },
    );
    await db.acl.revoke(BOB, granted);
    expect(rows.map(([table]) => table)).not.toContain('teams');
    expect(rows[0][0]).toBeNull();
  });

  test('cannot be referred to', async () => {
    const references = [{ step: 0, column: 'version', path: [] }];
    const referring = batch(
      ROOT,
      { Versions: null },
      { Referring: { operation: { Versions: null }, references } },
    );
    await expect(referring).rejects.toMatchObject({ code: 'INVALID_QUERY' });
  });
});

test("a canister whose schema logs nothing has none of the log's JavaScript", async () => {
  const hasLog = (wasm) => Buffer.from(wasm).includes('INSERT INTO _cistern_log');
  expect([hasLog(world.wasm), hasLog((await buildFixture('teams')).wasm)]).toEqual([true, false]);
});

describe('retention', () => {
  test('by age: an old position expires, and that of a reader who has seen everything does not', async () => {
    await db.todos.insert({ id: 1, title: 'old' });
    const idle = await follow(db.todos);
    world.host.advanceTime((retention.keepSeconds + 1) * 1000);
    // Each write clears a part of the backlog.
    for (let id = 2; id < 40; id++)
      await db.todos.insert({ id, title: `${id}`, picture: new Uint8Array(60_000) });
    await expect(since()).rejects.toMatchObject(EXPIRED);
    expect(await idle()).toHaveLength(38);
  });

  test('by size: the log stops growing', async () => {
    const write = async (times) => {
      for (let n = 0; n < times; n++)
        await db.todos.upsert({ id: 1, title: 'big', picture: new Uint8Array(500_000).fill(n) });
      return Number((await db.metrics()).databaseBytes);
    };
    await write(14);
    expect(await db.todos.changes({ after: (await db.todos.changes()).next })).toMatchObject({ changes: [] });
    const full = await write(10);
    await expect(since()).rejects.toMatchObject(EXPIRED);
    expect(await write(10)).toBeLessThan(full + 600_000);
  });
});
