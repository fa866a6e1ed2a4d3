// The console in Chromium on what Chinook lacks: every kind, few rights, an older release, and a million rows.
import { Principal } from 'cistern-db';
import { connect } from 'cistern-db/client';
import { beforeAll, describe, expect, test } from 'vitest';
import { buildData } from '../data/support.ts';
import { schema } from '../fixtures/data/schema.ts';
import { chromiumPath } from '../support/chromium.ts';
import { button, eventually, gridRow, photograph, sees, useChromium } from './browser.ts';
import { install, owner, useStudios } from './support.ts';

describe.skipIf(!chromiumPath)('the console', () => {
  const start = useStudios();
  const open = useChromium();
  let canister, db, studio;
  beforeAll(async () => {
    canister = install(await buildData());
    db = connect(schema, canister.transport(owner));
    await db.people.insert({ full_name: 'Émile' });
    studio = await start(canister);
  });

  const show = (page, name) => page.getByRole('link', { name, exact: true }).click();

  test('has an input for each kind', async () => {
    const page = await open(studio, 'tables?table=samples');
    await sees(page, 'This table has no rows');
    await button(page, 'Add row').click();
    const field = (name) => page.getByLabel(name, { exact: true });
    const typed = {
      id: '1',
      unsigned: '18446744073709551615',
      day: '2026-02-28',
      instant: '2026-01-31T12:30',
      document: '{"a": [1]}',
    };
    for (const [name, text] of Object.entries(typed)) await field(name).fill(text);
    await field('state').selectOption({ label: 'old' });
    await field('flag').selectOption({ label: 'false' });
    await button(page, 'Set words to NULL').click();
    await field('A file for bytes').setInputFiles({
      name: 'a.bin',
      mimeType: 'application/octet-stream',
      buffer: Buffer.from([0, 255]),
    });
    await sees(page, 'Download 2 B');
    await photograph(page, 'kinds');
    await button(page, 'Add').click();
    await page.getByRole('dialog').waitFor({ state: 'detached' });
    expect(await db.samples.get(1)).toMatchObject({
      unsigned: 2n ** 64n - 1n,
      day: '2026-02-28',
      instant: new Date('2026-01-31T12:30Z'),
      document: { a: [1] },
      state: 'old',
      flag: false,
      words: null,
      bytes: new Uint8Array([0, 255]),
      small: null,
    });
  });

  test('moves an edit that fails in the grid to the form, and drops one that is escaped', async () => {
    const page = await open(studio, 'tables?table=people');
    for (const [name, key] of [
      ['Émile', 'Escape'],
      ['NULL', 'Enter'],
    ]) {
      await page.getByRole('gridcell', { name }).first().dblclick();
      await page.keyboard.type('nowhere');
      await page.keyboard.press(key);
    }
    await sees(page.locator('.field-error'), /email/);
    expect(await page.getByRole('textbox', { name: 'email' }).inputValue()).toBe('nowhere');
    expect(await db.people.count({ where: { full_name: 'Émile', email: null } })).toBe(1);
    expect(await db.people.count({ where: { email: 'nowhere' } })).toBe(0);
  });

  test('names mainnet, and tells a caller with few rights what it may not do', async () => {
    const page = await open(await start(canister, { sender: Principal.anonymous(), kind: 'mainnet' }));
    await sees(page, 'You may not insert, update, or delete rows.');
    await sees(page, 'Émile');
    expect(await page.title()).toContain('Mainnet');
    expect(await page.getByRole('banner').textContent()).toMatch(/Mainnet.*Not signed in/);
    expect(await page.getByRole('navigation', { name: 'Tables' }).textContent()).toBe('people');
    expect(await button(page, 'Add row').isDisabled()).toBe(true);
    await show(page, 'Status');
    await sees(page, 'This needs the right to operate');
    await photograph(page, 'not-allowed');
    await show(page, 'Access');
    await button(page, 'Grants').click();
    await sees(page, 'those with the grant to manage');
    await show(page, 'Import and export');
    await sees(page, 'A backup needs the grant to operate.');
    await show(page, 'SQL');
    await button(page, 'Run').click();
    await sees(page, 'ACCESS_DENIED');
  });

  test('says what a canister lacks', async () => {
    const direct = canister.transport(owner);
    const transport = {
      query: (method, arg) => direct.query(method.replace('_cistern_policies', 'of_a_later_release'), arg),
      update: (method, arg) => direct.update(method, arg),
    };
    const page = await open(await start(canister, { transport }), 'access');
    await button(page, 'Policies').click();
    await sees(page, 'cannot list its policies');
    await show(page, 'Jobs');
    await sees(page, 'This canister has no jobs');
    await show(page, 'GraphQL');
    await sees(page, 'This canister does not serve GraphQL');
  });

  test('asks for its token, and says when the network does not answer', async () => {
    await sees(await open({ url: `${studio.origin}/#token=stale` }), 'Open the address that');
    const lost = () => Promise.reject(new Error('connection refused'));
    const page = await open(await start(canister, { transport: { query: lost, update: lost } }));
    await sees(page.getByRole('alert'), 'connection refused');
    await sees(page, 'Local network');
  });

  test('reads little of a million rows', async () => {
    await db.sql.execute`
      WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 1000000)
       INSERT INTO files (id, bytes) SELECT i, zeroblob(1) FROM n`;
    const costs = [];
    const transport = {
      async query(method, arg) {
        const { reply, instructions } = canister.query(method, arg, { sender: owner });
        costs.push(instructions);
        return reply;
      },
    };
    const page = await open(await start(canister, { transport }), 'tables?table=files&order=-id');
    await sees(page, '100 of more than 10,000 rows');
    expect((await gridRow(page, 1))[0]).toBe('1000000');
    await page.getByRole('grid').evaluate((grid) => grid.scrollTo(0, grid.scrollHeight));
    await sees(page, '200 of more than 10,000 rows');
    await eventually(() => page.getByRole('row').count()).toBeLessThan(40);
    expect(Math.max(...costs)).toBeLessThan(20_000_000);
    await button(page, 'Count all').click();
    await sees(page, '200 of 1,000,000 rows');
  });
});
