// The manual's faucet, exactly as it is printed.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { connect } from 'cistern-db/client';
import { initArg, LocalHost, testPrincipal, upgradeArg } from 'cistern-db/testing';
import { expect, test } from 'vitest';
import { buildFixture } from '../support/build.ts';

const HOUR = 3_600_000;

test('a caller may claim once in 24 hours, and the job deletes expired claims', async () => {
  const manual = readFileSync('docs/functions.md', 'utf8');
  const folder = resolve('.cistern/faucet');
  mkdirSync(folder, { recursive: true });
  for (const [, code, name] of manual.matchAll(/^```ts\n(\/\/ (\S+\.ts)\n.*?)^```/gms))
    writeFileSync(`${folder}/${name}`, code);
  const { wasm, did } = await buildFixture('.', { entry: `${folder}/db.ts` });
  const { claim } = await import(`${folder}/page.ts`);
  const { schema } = await import(`${folder}/schema.ts`);
  for (const line of /^```candid\n(.*?)\n```/ms.exec(manual)[1].split('\n')) expect(did).toContain(line);

  const host = new LocalHost();
  const canister = host.install(wasm, { arg: initArg([testPrincipal('admin')]) });
  const [admin, first, second] = ['admin', 'first', 'second'].map((name) =>
    canister.transport(testPrincipal(name)),
  );
  const claims = () => connect(schema, admin).claims.select();
  const wait = (milliseconds) => {
    host.advanceTime(milliseconds);
    for (let round = 0; round < 5; round++) host.tick();
  };

  expect(await Promise.all([claim(first), claim(first)])).toEqual([
    'You have 100 tokens.',
    expect.stringMatching(/^Come back at/),
  ]);
  const [{ expires_at }] = await claims();
  await expect(claim(canister.transport())).rejects.toMatchObject({ code: 'ACCESS_DENIED' });
  expect(await claim(second)).toBe('You have 100 tokens.');
  const own = connect(schema, first);
  expect(await own.accounts.select()).toEqual([{ holder: testPrincipal('first'), balance: 100n }]);
  for (const cheat of [
    own.claims.delete({ all: true }),
    own.accounts.update({ all: true, set: { balance: 9n } }),
  ])
    await expect(cheat).rejects.toMatchObject({ code: 'ACCESS_DENIED' });

  wait(24 * HOUR - 1000);
  canister.upgrade(wasm, { arg: upgradeArg() });
  expect(await claim(first)).toBe(`Come back at ${expires_at.toISOString()}.`);
  wait(1000);
  expect(await claim(first)).toBe('You have 200 tokens.');
  expect(await claims()).toHaveLength(2);
  wait(HOUR);
  expect(await claims()).toMatchObject([{ holder: testPrincipal('first') }]);
});
