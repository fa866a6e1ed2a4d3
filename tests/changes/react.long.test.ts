import { join } from 'node:path';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { PACKAGE_ROOT } from '../../packages/linker/src/package-files.ts';
import { chromiumPath, launchChromium } from '../support/chromium.ts';
import { installFeeds, ROOT } from './support.ts';

test.skipIf(!chromiumPath)(
  'useWatch renders fresh rows and failures, and those of earlier options only if it is asked to',
  async () => {
    const { db, canister } = await installFeeds();
    const { outputFiles } = await build({
      entryPoints: [join(import.meta.dirname, 'hook-page.ts')],
      tsconfig: join(PACKAGE_ROOT, 'tsconfig.json'),
      bundle: true,
      target: 'es2022',
      write: false,
    });
    const browser = await launchChromium();
    try {
      const page = await browser.newPage();
      let isOffline = false;
      await page.exposeFunction('call', async (mode, method, arg) => {
        if (isOffline) throw new Error('offline');
        return [...(await canister.transport(ROOT)[mode](method, new Uint8Array(arg)))];
      });
      await page.addScriptTag({ content: outputFiles[0].text });
      const show = (done) => page.evaluate((value) => window.show(value), done);
      const shows = (text) =>
        page.waitForFunction((wanted) => window.shown.at(-1) === wanted, text, { timeout: 60_000 });

      await db.todos.insertMany([{ title: 'a' }, { title: 'z', done: true }]);
      await show(false);
      await shows('false: a');
      await db.todos.insert({ title: 'b' });
      await shows('false: a,b');
      isOffline = true;
      await shows('false: a,b (UNKNOWN_OUTCOME)');
      isOffline = false;
      await shows('false: a,b');
      await show(true);
      await shows('true: z');
      await show(null);
      await shows('null: waiting');
      const shown = await page.evaluate(() => window.shown);
      expect([shown[0], ...shown.slice(-3)]).toEqual([
        'false: waiting',
        'true: waiting',
        'true: z',
        'null: waiting',
      ]);

      const searches = [
        [{ id: 1 }, 'waiting', 'a,z,b'],
        [{ id: 2 }, 'a,z,b (stale)', 'z,b'],
        [{ id: 2, columns: ['id'] }, 'waiting', '2,3'],
        [{ id: 3, columns: ['id'], client: 1 }, 'waiting', '3'],
        [{ id: 2 ** 40 + 0.5 }, 'INVALID_VALUE'],
        [{ id: 3 }, 'waiting', 'b'],
      ];
      for (const [props, ...texts] of searches) {
        await page.evaluate((given) => ((window.shown = []), window.search(given)), props);
        await shows(texts.at(-1));
        expect(await page.evaluate(() => window.shown)).toEqual(texts);
      }
    } finally {
      await browser.close();
    }
  },
);
