import { once } from 'node:events';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { build } from 'esbuild';
import { expect, it } from 'vitest';
import { PACKAGE_ROOT } from '../../packages/linker/src/package-files.ts';
import { chromiumPath, launchChromium } from '../support/chromium.ts';
import { emailsOf, runDev } from './running-dev.ts';

const { identity, dev, database } = runDev();

it.skipIf(!chromiumPath)('the typed client inserts and selects from a page in Chromium', async () => {
  const { outputFiles } = await build({
    entryPoints: [join(import.meta.dirname, 'page.ts')],
    tsconfig: join(PACKAGE_ROOT, 'tsconfig.json'),
    bundle: true,
    format: 'esm',
    target: 'es2022',
    write: false,
  });
  const site = createServer(({ url }, response) => {
    const isScript = url === '/page.js';
    response.setHeader('Content-Type', isScript ? 'text/javascript' : 'text/html; charset=utf-8');
    response.end(isScript ? outputFiles[0].contents : '<body><script type="module" src="/page.js"></script>');
  });
  await once(site.listen(0, '127.0.0.1'), 'listening');
  const browser = await launchChromium();
  try {
    const page = await browser.newPage();
    const settings = new URLSearchParams({
      host: dev.url,
      canister: dev.canisters.db,
      key: JSON.stringify(identity),
    });
    await page.goto(`http://127.0.0.1:${site.address().port}/#${settings}`);
    expect(await page.locator('output').textContent({ timeout: 120_000 })).toBe('Zoë <zoe@example.com>');
  } finally {
    await browser.close();
    site.close();
  }
  expect(await emailsOf(await database(), 'Zoë')).toEqual(['zoe@example.com']);
});
