// The tracker as `npm run demo` serves it, used by an admin, a member and an outsider at once. No page is reloaded
// to see another's write. The tests build on each other.
import { cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { build, preview } from 'vite';
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { serveDemo } from '../../example/tracker/demo/serve.ts';
import { localIdentity } from '../../example/tracker/page/sign-in/local-keys.ts';
import { PACKAGE_ROOT } from '../../packages/linker/src/package-files.ts';
import { demoFromSources, viteFromSources } from '../../scripts/tracker-demo.ts';
import { button, eventually, PATIENCE_MS } from '../studio/browser.ts';
import { chromiumPath, launchChromium } from '../support/chromium.ts';
import { serveIdentityProvider } from './identity-provider.ts';

const HOSTILE = '<img src=x onerror="throw 1"> Fog hides the buoy';

const link = (page, name) => page.getByRole('link', { name, exact: true });
const select = (page, name) => page.getByRole('combobox', { name });
const items = (page, name) => page.getByRole('list', { name }).getByRole('listitem').allTextContents();
const sees = (page, text) => eventually(() => page.locator('main').textContent()).toContain(text);

describe.skipIf(!chromiumPath)('the tracker in Chromium', () => {
  const pageErrors = [];
  let root, demo, browser, otter, heron, stray, environment;

  async function open(url) {
    const page = await browser.newPage({ locale: 'en-US' });
    page.setDefaultTimeout(PATIENCE_MS);
    page.on('pageerror', (error) => pageErrors.push(error));
    page.on('dialog', (dialog) => dialog.accept());
    await page.goto(url);
    return page;
  }

  async function signIn(handle) {
    const page = await open(demo.url);
    await button(page, handle).click();
    return page;
  }

  beforeAll(async () => {
    environment = { ...process.env };
    // A copy has no data of earlier runs, and shows that the folder imports no file from around it.
    mkdirSync(join(PACKAGE_ROOT, '.cistern'), { recursive: true });
    root = mkdtempSync(join(PACKAGE_ROOT, '.cistern/tracker-'));
    const filter = (path) => !['.cistern', 'node_modules'].includes(basename(path));
    cpSync(join(PACKAGE_ROOT, 'example/tracker'), root, { recursive: true, filter });
    demo = await serveDemo({ ...demoFromSources(root), log: () => undefined });
    browser = await launchChromium();
    otter = await signIn('otter');
    heron = await signIn('heron');
    stray = await signIn('stray');
  });

  afterAll(async () => {
    await browser?.close();
    await demo?.stop();
    process.env = environment;
    rmSync(root, { recursive: true });
    expect(pageErrors).toEqual([]);
  });

  test('search narrows the list as one types, by keyboard alone', async () => {
    await eventually(() => items(heron, 'Issues')).toHaveLength(16);
    await heron.keyboard.press('/');
    await heron.keyboard.type('harb');
    await eventually(() => items(heron, 'Issues')).toHaveLength(2);
    await heron.keyboard.type(' sete');
    await eventually(() => items(heron, 'Issues')).toEqual([expect.stringContaining('#7')]);
    await heron.keyboard.press('ArrowDown');
    await heron.keyboard.press('Enter');
    await sees(heron, 'otter opened this');
    await heron.keyboard.press('Escape');
    await heron.getByRole('searchbox').fill('volcano');
    await sees(heron, 'No issue matches');
  });

  test("two members see each other's writes", async () => {
    await button(heron, 'New issue').click();
    await heron.getByLabel('Title').fill(HOSTILE);
    await select(heron, 'Assignee').selectOption({ label: 'otter' });
    await heron.getByRole('checkbox', { name: 'bug' }).check();
    await heron.keyboard.press('Control+Enter');
    await sees(heron, `${HOSTILE} #17`);
    await sees(otter, `#17${HOSTILE}bug`);

    await otter.getByRole('link', { name: /#17.*Assigned to otter/ }).click();
    await select(otter, 'Status').selectOption('started');
    await otter.getByRole('checkbox', { name: 'speed' }).check();
    await otter.getByLabel('Your comment').fill('On it.');
    await button(otter, 'Comment').click();
    await eventually(() => items(heron, 'Comments')).toEqual([expect.stringMatching(/otter.*On it\./)]);
    await eventually(() => select(heron, 'Status').inputValue()).toBe('started');
    await eventually(() => heron.getByRole('checkbox', { name: 'speed' }).isChecked()).toBe(true);
  });

  test('the counts by month follow a change', async () => {
    const totals = async () => {
      const cells = await heron.locator('tbody td:not(.bar-cell)').allTextContents();
      return [0, 1, 2].map((status) =>
        cells.reduce((sum, cell, at) => sum + (at % 3 === status ? +cell : 0), 0),
      );
    };
    await link(heron, 'By month').click();
    await eventually(totals).toEqual([5, 4, 8]);
    await select(otter, 'Status').selectOption('done');
    await eventually(totals).toEqual([5, 3, 9]);
  });

  test('only the admin sees emails, and the last admin cannot leave', async () => {
    for (const page of [otter, heron]) await link(page, 'Members').click();
    await sees(otter, 'newt@example.com');
    await sees(heron, 'heron@example.com');
    expect(await heron.content()).not.toMatch(/(newt|otter)@/);
    await button(otter, 'Leave the team').click();
    await sees(otter, 'You are the only admin.');
  });

  test('an outsider sees nothing until invited, and nothing once removed', async () => {
    await stray.getByLabel('Name').fill('stray');
    await button(stray, 'Save').click();
    await sees(stray, 'Start a team');
    await stray.goto(`${demo.url}#/teams/1/issues/17`);
    await sees(stray, 'You are not in this team');

    await button(otter, 'Make an invitation link').click();
    const invitation = await otter.getByLabel('Invitation link').inputValue();
    await stray.goto(invitation);
    await button(stray, 'Join the team').click();
    await eventually(() => items(stray, 'Issues')).toHaveLength(17);

    await button(otter, 'Remove stray').click();
    await sees(stray, 'You are not in this team');
    await stray.goto(invitation);
    await button(stray, 'Join the team').click();
    await sees(stray, 'This invitation has been used');
  });

  test('anyone can start a team, whose issues are numbered from 1', async () => {
    await link(stray, '+ New team').click();
    await stray.getByLabel('Team name').fill('Driftwood');
    await stray.keyboard.press('Enter');
    await sees(stray, 'No issues yet');
    await stray.keyboard.press('n');
    await stray.getByLabel('Title').fill('First');
    await stray.keyboard.press('Enter');
    await sees(stray, 'First #1');
  });

  test('a page that loses the network says so, keeps what was typed, and recovers', async () => {
    await stray.context().setOffline(true);
    await stray.getByLabel('Your comment').fill('Still here');
    await button(stray, 'Comment').click();
    await stray.locator('form').getByRole('alert').waitFor();
    await stray.context().setOffline(false);
    await button(stray, 'Comment').click();
    await eventually(() => items(stray, 'Comments')).toEqual([expect.stringContaining('Still here')]);
  });

  test("the production page has no local keys, and signs in through Internet Identity's client", async () => {
    for (const page of [otter, heron, stray]) await page.close();
    using provider = await serveIdentityProvider(await localIdentity('newt'));
    vi.stubEnv('NODE_ENV', 'production');
    vi.stubEnv('VITE_IDENTITY_PROVIDER', provider.url);
    const config = { ...viteFromSources(root), logLevel: 'error', preview: { host: '127.0.0.1', port: 0 } };
    await build(config);
    const assets = join(root, 'dist/assets');
    const code = readdirSync(assets)
      .map((name) => readFileSync(join(assets, name), 'utf8'))
      .join('');
    expect([code.includes(provider.url), code.includes('heron')]).toEqual([true, false]);

    const site = await preview(config);
    try {
      const page = await open(site.resolvedUrls.local[0]);
      await button(page, 'Sign in with Internet Identity').click();
      await eventually(() => items(page, 'Issues')).toHaveLength(17);
      await page.reload();
      await button(page, 'Sign out').click();
      await sees(page, 'Sign in to Tracker');
    } finally {
      await site.close();
    }
  });
});
