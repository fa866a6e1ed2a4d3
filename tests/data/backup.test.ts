import { existsSync, readFileSync, statSync } from 'node:fs';
import { beforeAll, describe, expect, test } from 'vitest';
import { backUp } from '../../packages/transfer/src/backup.ts';
import { operatorCall, sha256 } from '../support/backup-files.ts';
import { databaseIn, plainRows } from '../support/stable-memory.ts';
import { alice, captured, cutAfter, enterProject, fillFiles, quietly, startData } from './support.ts';

enterProject();
let host, canister, db, connection;

const call = (method, request) => operatorCall(canister.transport(alice), method, request);

beforeAll(async () => {
  ({ host, canister, db, connection } = await startData());
  await db.people.insert({ full_name: 'Ada Lovelace', email: 'ada@example.com' });
  await fillFiles(db, 'aa', 6);
});

describe('backup', () => {
  const fills = (path) =>
    plainRows(readFileSync(path), 'SELECT DISTINCT hex(substr(bytes, 1, 1)) FROM files').flat();

  test('is the file as it was when it began, while writes go on', async () => {
    const before = databaseIn(canister);
    let writes = 0;
    const write = async (method) => {
      if (method === 'backup_digests' || method === 'backup_read')
        await db.people.insert({ full_name: `Late ${writes++}` });
    };
    const result = await backUp(connection({ before: write }), 'during.sqlite', false);
    expect(writes).toBe(4);
    expect(result).toEqual({ size: before.length, sha256: sha256(before).toString('hex') });
    expect(readFileSync('during.sqlite').equals(before)).toBe(true);
    expect(plainRows(before, 'SELECT count(*) FROM people')).toEqual([[2]]);
    expect(statSync('during.sqlite').mode & 0o777).toBe(0o600);
    expect((await db.metrics()).transactionBytes).toBe(0);
  });

  test('takes another snapshot when heavy writes evict the first, and says so when none lasts', async () => {
    let rounds = 0;
    const heavy = (most) => async (method) => {
      if (method === 'backup_digests' && rounds < most) await fillFiles(db, `b${++rounds}`, 2);
    };
    const { stderr } = await captured(() =>
      backUp(connection({ before: heavy(1) }), 'evicted.sqlite', false),
    );
    expect(stderr).toContain('The snapshot was lost');
    expect(fills('evicted.sqlite')).toEqual(['B1', 'AA']);
    const never = quietly(() => backUp(connection({ before: heavy(9) }), 'never.sqlite', false));
    await expect(never).rejects.toThrow('changes faster than it can be downloaded');
    expect(existsSync('never.sqlite')).toBe(false);
  });

  test('goes on after an interruption with only the chunks that it lacks', async () => {
    const cut = backUp(connection({ before: cutAfter('backup_read', 2) }), 'resumed.sqlite', false);
    await expect(cut).rejects.toThrow('Run the same command again');
    expect(existsSync('resumed.sqlite')).toBe(false);
    const calls = [];
    await backUp(connection({ before: (method) => void calls.push(method) }), 'resumed.sqlite', false);
    expect(calls.filter((method) => method === 'backup_read')).toHaveLength(1);
    expect(readFileSync('resumed.sqlite').equals(databaseIn(canister))).toBe(true);
    expect(existsSync('resumed.sqlite.partial')).toBe(false);
  });

  test('does not believe a node that changes a chunk', async () => {
    const lie = (method, reply, kind) =>
      method === 'backup_read' && kind === 'query' ? reply.with(9000, reply[9000] ^ 1) : reply;
    await backUp(connection({ after: lie }), 'lied.sqlite', false);
    expect(readFileSync('lied.sqlite').equals(databaseIn(canister))).toBe(true);
  });

  test('that is abandoned gives its memory back, and one in use stays', async () => {
    const { id } = await call('backupBegin');
    await db.people.insert({ full_name: 'Pinned' });
    host.advanceTime(400_000);
    expect(await call('backupDigests', { id, first: 2, count: 9 })).toHaveLength(1);
    host.advanceTime(400_000);
    host.tick();
    expect((await db.metrics()).transactionBytes).toBeGreaterThan(0);
    await expect(call('backupRead', { id, chunk: 3 })).rejects.toThrow('are 0 to 2');
    await expect(call('backupDigests', { id, first: 0, count: 129 })).rejects.toMatchObject({
      code: 'LIMIT_EXCEEDED',
    });
    host.advanceTime(400_000);
    host.tick();
    expect((await db.metrics()).transactionBytes).toBe(0);
    await expect(call('backupRead', { id, chunk: 0 })).rejects.toMatchObject({ code: 'TRANSACTION_ABORTED' });
  });
});
