import { expect, test } from 'vitest';
import { upgraded } from './support.ts';

const after = (time, seconds) => new Date(time.getTime() + seconds * 1000);

test('a recurring job keeps its schedule through an upgrade, and makes up no missed runs', async () => {
  const { db, host, pass, status, upgrade, jobs } = await upgraded('');
  const start = host.time;
  await db.tokens.insertMany([{ expires: start }, { expires: after(start, 10) }]);
  pass();
  expect(await status('sweep')).toMatchObject({ state: 'waiting', runs: 1, nextRunAt: after(start, 30) });
  pass(20);
  upgrade();
  pass(9);
  expect([await db.tokens.count(), (await status('sweep')).runs]).toEqual([1, 1]);
  pass(1);
  expect([await db.tokens.count(), (await status('sweep')).runs]).toEqual([0, 2]);
  for (const seconds of [3000, 0, 0, 10]) pass(seconds);
  expect((await status('sweep')).runs).toBe(3);
  await jobs.retry('sweep');
  pass();
  expect((await status('sweep')).runs).toBe(4);
});

test('a run that asks to go on spans messages and upgrades, and no second run begins meanwhile', async () => {
  const { db, host, pass, status, upgrade } = await upgraded('');
  const start = host.time;
  await db.tokens.insertMany(Array.from({ length: 5 }, () => ({ expires: start, fault: 'slow' })));
  pass();
  upgrade();
  pass(100);
  expect(await status('sweep')).toMatchObject({ state: 'running', runs: 0, startedAt: start });
  expect(await db.tokens.count()).toBe(1);
  pass();
  expect([await db.tokens.count(), (await status('sweep')).runs]).toEqual([0, 1]);
});

test.each(['throw', 'trap'])(
  'a run that ends in a %s is undone, and tried ever less often',
  async (fault) => {
    const { db, host, pass, status } = await upgraded('');
    await db.tokens.insert({ expires: host.time, fault });
    const waits = [];
    for (let wait = 0; waits.length < 13; waits.push(wait)) {
      for (const seconds of [wait, 5, 5, 0, 5, 5]) pass(seconds);
      const { state, lastError, nextRunAt } = await status('sweep');
      expect([state, lastError.key]).toEqual(['failed', undefined]);
      wait = (nextRunAt - lastError.at) / 1000;
    }
    expect(waits).toEqual([...Array.from({ length: 11 }, (_, n) => 60 * 2 ** n), 86_400, 86_400]);
    expect(await db.tokens.update({ all: true, set: { fault: null } })).toBe(1);
    pass(86_400);
    expect(await status('sweep')).toMatchObject({
      state: 'waiting',
      runs: 1,
      nextRunAt: after(host.time, 30),
    });
  },
);
