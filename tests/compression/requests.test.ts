// Compressed requests, from the typed client to a canister that has budgets.
import { randomBytes } from 'node:crypto';
import { deflateSync } from 'node:zlib';
import { connect } from 'cistern-db/client';
import { initArg, LocalHost, testPrincipal } from 'cistern-db/testing';
import { afterEach, beforeAll, describe, expect, test, vi } from 'vitest';
import { BATCH } from '../../packages/client/src/data/batch-endpoints.ts';
import { decode } from '../../packages/protocol/src/index.ts';
import { budgets, schema } from '../fixtures/budgets/schema.ts';
import { buildFixture } from '../support/build.ts';
import { asUnknown, compressed, isCompressed } from '../support/compressed.ts';

const rows = (count) =>
  Array.from({ length: count }, (_, n) => ({ text: `The text of row ${n}, which is much like the others` }));

let canister;
beforeAll(async () => {
  const { wasm } = await buildFixture('budgets', { entry: 'shared.ts' });
  canister = new LocalHost({ pageCharges: true }).install(wasm, { arg: initArg([testPrincipal('admin')]) });
});
afterEach(() => void vi.unstubAllGlobals());

/** A client that lists its updates in `sent`. `change` alters a message on its way, and `loses` drops a reply. */
function client(name, { change = (message) => message, loses = () => false } = {}) {
  const sender = name && testPrincipal(name);
  const sent = [];
  const update = async (method, message) => {
    const call = { message, isCompressed: isCompressed(message) };
    sent.push(call);
    const { reply } = Object.assign(call, canister.update(method, change(message), { sender }));
    if (loses(sent.length)) throw new Error('The connection broke.');
    return reply;
  };
  const query = async (method, message) => canister.query(method, message, { sender }).reply;
  return Object.assign(connect(schema, { query, update }), {
    sent,
    forms: () => sent.map((call) => call.isCompressed),
  });
}

const countOf = () => client('admin').secrets.count();

async function expectAdded(count, work) {
  const before = await countOf();
  await work();
  expect((await countOf()) - before).toBe(count);
}

describe('the client', () => {
  test('compresses a large write, which then costs far less, and sends it plain where it cannot', async () => {
    const db = client('admin');
    const written = await db.secrets.insertMany(rows(1000), { returning: ['text'] });
    vi.stubGlobal('CompressionStream', undefined);
    await db.secrets.insertMany(rows(1000), { returning: ['text'] });
    expect(written).toEqual(rows(1000));
    expect(db.forms()).toEqual([true, false]);
    expect(db.sent[0].cycles).toBeLessThan(0.6 * db.sent[1].cycles);
  });

  test('sends plain what is small, or does not shrink', async () => {
    const db = client('admin');
    await db.secrets.insertMany(rows(50));
    await db.sql.execute`UPDATE secrets SET text = '' WHERE text = ${new Uint8Array(randomBytes(20_000))}`;
    expect(db.forms()).toEqual([false, false]);
  });

  test('needs no timers, so that a test may fake them', async () => {
    const db = client('admin');
    vi.useFakeTimers();
    await db.secrets.insertMany(rows(200)).finally(() => vi.useRealTimers());
    expect(db.forms()).toEqual([true]);
  });

  test('keeps the shortcut of a request of middling size', async () => {
    const db = client('admin');
    for (const repeats of [1, 2000, 8000]) await db.secrets.insert({ text: 'word '.repeat(repeats) });
    const [, middling, large] = db.sent.map(({ pages }) => pages.heapTouched);
    expect(db.forms()).toEqual([false, true, true]);
    expect(middling).toBeLessThan(large / 2);
  });
});

describe('a canister that does not know the name', () => {
  test('gets the plain request next, and no more compressed ones', async () => {
    const db = client('admin', { change: asUnknown });
    await expectAdded(400, async () => {
      await db.transaction((tx) => tx.secrets.insertMany(rows(200)));
      await db.secrets.insertMany(rows(200));
    });
    expect(db.forms()).toEqual([false, true, false, false, false]);
  });

  test.each([1, 2])('applies a keyed write once when reply %i is lost', async (lost) => {
    const db = client('admin', { change: asUnknown, loses: (count) => count === lost });
    await expectAdded(200, () =>
      db.batch((b) => [b.secrets.insertMany(rows(200))], { idempotencyKey: `old ${lost}` }),
    );
  });
});

describe('a compressed request', () => {
  test('is not sent again when its reply is lost, or when it fails', async () => {
    const db = client('admin', { loses: (count) => count === 1 });
    await expectAdded(200, async () => {
      await expect(db.secrets.insertMany(rows(200))).rejects.toMatchObject({ code: 'UNKNOWN_OUTCOME' });
      const clashing = rows(200).map((row) => ({ ...row, id: 1 }));
      await expect(db.secrets.insertMany(clashing)).rejects.toMatchObject({ code: 'PRIMARY_KEY_CONFLICT' });
    });
    expect(db.forms()).toEqual([true, true]);
  });

  test('is the same request as the plain one, to an idempotency key', async () => {
    const db = client('admin');
    const write = (count) =>
      db.batch((b) => [b.secrets.insertMany(rows(count), { returning: ['id'] })], { idempotencyKey: 'k' });
    await expectAdded(200, async () => {
      const first = await write(200);
      await expect(write(201)).rejects.toThrow('already used for a different call');
      vi.stubGlobal('CompressionStream', undefined);
      expect(await write(200)).toEqual(first);
    });
    expect(db.forms()).toEqual([true, true, false]);
  });

  test('stays within its transaction', async () => {
    const db = client('admin');
    const tx = await db.begin();
    await expectAdded(0, () => tx.secrets.insertMany(rows(200)));
    await expectAdded(200, () => tx.commit());
    expect(db.forms()).toEqual([false, true, false]);
  });

  test("has only its caller's rights", async () => {
    const stranger = client('stranger');
    await expect(stranger.secrets.insertMany(rows(200))).rejects.toMatchObject({ code: 'ACCESS_DENIED' });
    const forged = rows(200).map((row) => ({ ...row, author: testPrincipal('admin') }));
    await expect(stranger.posts.insertMany(forged)).rejects.toMatchObject({ code: 'ACCESS_DENIED' });
    expect(await stranger.posts.insertMany(rows(200))).toBe(200);
    expect(stranger.forms()).toEqual([true, true, true]);

    // inspect_message turns it away, so the canister pays nothing.
    const before = canister.cycles;
    const sender = testPrincipal('stranger');
    expect(() => canister.update('restore_write', stranger.sent[0].message, { sender })).toThrow(
      'ACCESS_DENIED',
    );
    expect(canister.cycles).toBe(before);
  });

  test('changes nothing if it is damaged on its way', async () => {
    const db = client('admin', {
      change: (message) => message.map((byte, at) => (at === 300 ? byte ^ 4 : byte)),
    });
    await expectAdded(0, () =>
      expect(db.secrets.insertMany(rows(1000))).rejects.toMatchObject({
        code: 'MALFORMED_MESSAGE',
        message: expect.stringContaining('its compressed bytes'),
      }),
    );
    expect(db.forms()).toEqual([true]);
  });
});

describe("a stranger's", () => {
  function refusalOf(message) {
    const result = canister.update('batch', message, { sender: testPrincipal('stranger') });
    return { ...result, ...decode(BATCH.results, result.reply)[0].Err };
  }
  const spent = async () => Number((await client('admin').metrics()).strangerCycles);
  const bomb = deflateSync(new Uint8Array(2 ** 24), { level: 1 });

  test('bomb is not inflated if it gives its size, and only as far as the size if it lies', () => {
    const [honest, lying] = [refusalOf(compressed(2 ** 24, bomb)), refusalOf(compressed(100_000, bomb))];
    expect(honest.code).toBe('LIMIT_EXCEEDED');
    expect(lying.message).toContain('do not inflate to the given size');
    for (const { instructions } of [honest, lying]) expect(instructions).toBeLessThan(15e6);
  });

  test('call is stopped while it inflates, and counts what it spent', async () => {
    // Four empty blocks, which give no output.
    const blocks = Buffer.alloc(1_500_000, Buffer.from('0208208000', 'hex'));
    const message = compressed(1, Buffer.concat([Buffer.from('789c', 'hex'), blocks]));
    const before = await spent();
    const { message: text, instructions, cycles } = refusalOf(message);
    expect(text).toContain('instructionsPerCall');
    expect(instructions).toBeLessThan(215e6);
    expect(((await spent()) - before) / cycles).toBeCloseTo(1, 1);
  });

  test('call needs the shared budget to cover stopping it at its inflated size', async () => {
    while (budgets.cyclesPerHour - (await spent()) > 1.3e9) refusalOf(new Uint8Array(150_000));
    const { posts } = client('stranger');
    await expect(posts.insert({ text: 'x'.repeat(1_850_000) })).rejects.toThrow('budgets.cyclesPerHour');
    expect(await posts.insert({ text: 'x'.repeat(100_000) })).toHaveProperty('id');
  });
});
