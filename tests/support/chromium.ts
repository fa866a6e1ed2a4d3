import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

/** Where Chromium is installed. Tests that need it skip without it. */
export const chromiumPath = (process.env.PATH ?? '')
  .split(delimiter)
  .map((folder) => join(folder, 'chromium'))
  .find(existsSync);
