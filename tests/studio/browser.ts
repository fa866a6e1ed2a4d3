import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, afterEach, beforeAll, expect } from 'vitest';
import { launchChromium } from '../support/chromium.ts';

export const PATIENCE_MS = 60_000;

/** Chromium for one test file. A page's script errors, breaches of its policy, and requests elsewhere fail the test. */
export function useChromium() {
  let browser, context;
  const problems = [];
  beforeAll(async () => {
    browser = await launchChromium();
    context = await browser.newContext({ viewport: { width: 1280, height: 720 } });
    context.setDefaultTimeout(PATIENCE_MS);
    context.on('weberror', (error) => problems.push(error.error().message));
    context.on('console', (message) => {
      if (message.type() === 'error' && !message.text().startsWith('Failed to load resource'))
        problems.push(message.text());
    });
    context.on('request', (request) => {
      if (!/^(?:blob:)?http:\/\/127\.0\.0\.1:|^data:/.test(request.url())) problems.push(request.url());
    });
  });
  afterEach(async ({ task }) => {
    for (const page of context.pages()) {
      if (task.result?.state === 'fail')
        await photograph(page, `failed-${task.name.slice(0, 30).replace(/\W/g, '-')}`);
      await page.close();
    }
    expect(problems.splice(0)).toEqual([]);
  });
  afterAll(() => browser?.close());

  return async function open(studio, fragment) {
    const page = await context.newPage();
    await page.goto(studio.url);
    if (fragment) await page.goto(new URL(`#/${fragment}`, studio.url).href);
    return page;
  };
}

/** Saves a screenshot, if STUDIO_SCREENSHOTS names a folder for them. */
export async function photograph(page, name) {
  const folder = process.env.STUDIO_SCREENSHOTS;
  if (!folder) return;
  mkdirSync(folder, { recursive: true });
  await page.screenshot({ path: join(folder, `${name}.png`) });
}

export const eventually = (read) => expect.poll(read, { timeout: PATIENCE_MS, interval: 100 });

export const button = (within, name) => within.getByRole('button', { name, exact: true });
export const sees = (within, text) => within.getByText(text).first().waitFor();

/** The texts of a grid's row, counted from 1, without the empty cells of its controls. */
export const gridRow = async (page, number) =>
  (await page.locator(`[aria-rowindex="${number + 1}"] [role=gridcell]`).allTextContents()).filter(Boolean);

export async function typeCode(page, label, text) {
  await page.getByRole('textbox', { name: label }).click();
  for (const key of ['Control+a', 'Backspace']) await page.keyboard.press(key);
  await page.keyboard.insertText(text);
}
