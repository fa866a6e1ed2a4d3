import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

/** Where Chromium is installed. Tests that need it skip without it. */
export const chromiumPath = (process.env.PATH ?? '')
  .split(delimiter)
  .map((folder) => join(folder, 'chromium'))
  .find(existsSync);

/** Starts Chromium, with the parts that would call out by themselves turned off. */
export async function launchChromium() {
  const { chromium } = await import('playwright-core');
  const args = ['gpu', 'quic', 'background-networking', 'component-update', 'sync'].map(
    (part) => `--disable-${part}`,
  );
  return chromium.launch({ executablePath: chromiumPath, args });
}
