import { expect, test, vi } from 'vitest';
import { budgets } from '../fixtures/budgets/schema.ts';
import { times } from '../support/lists.ts';
import { HOUR, selfJoin, start } from './support.ts';

test('a flood from many principals spends no more than the shared budget in any hour, and a granted caller is served', async () => {
  // The long texts are here for their ingress fees, which compression would save.
  vi.stubGlobal('CompressionStream', undefined);
  const { db, as, host } = await start('shared.ts');
  await db.posts.insertMany(times(10, () => ({})));
  const CALLS = [
    (caller) => caller.posts.insert({ text: 'cheap' }),
    (caller) => caller.posts.insert({ text: 'x'.repeat(400_000), id: 1 }),
    (caller) => caller.consensus.posts.select({ limit: 5 }),
    (caller) => caller.scores.insert({ points: 13 }),
    (caller) => caller.posts.insert({ text: 'x'.repeat(300_000), id: 1 }),
    (caller) => caller.transaction((tx) => tx.scores.insert({ points: 1 })),
    (caller) => caller.consensus.describe(),
    (caller) => selfJoin(caller.consensus, 12),
  ];
  const spent = [];
  let [served, refused] = [0, 0];
  for (let n = 0; n < 200; n++) {
    const stranger = as(`stranger ${n}`);
    await CALLS[n % CALLS.length](stranger).then(
      () => served++,
      ({ message }) => (refused += message.includes('budgets.cyclesPerHour')),
    );
    spent.push({ time: host.time.getTime(), cycles: stranger.cycles });
    if (n % 10 === 0) expect(await db.secrets.insert({ text: 'served' })).toMatchObject({ id: n / 10 + 1 });
    host.advanceTime(25_000);
  }
  const inHourFrom = ({ time: from }) =>
    spent.reduce((sum, { time, cycles }) => (time >= from && time <= from + HOUR ? sum + cycles : sum), 0);
  const most = Math.max(...spent.map(inHourFrom));
  expect(most).toBeLessThanOrEqual(budgets.cyclesPerHour);
  expect(most).toBeGreaterThan(0.85 * budgets.cyclesPerHour);
  expect(served).toBeGreaterThan(20);
  expect(refused).toBeGreaterThan(50);
  expect(spent.slice(150).some(({ cycles }) => cycles > 1e8)).toBe(true);
});
