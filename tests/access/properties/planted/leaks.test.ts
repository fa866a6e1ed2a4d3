import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { PLANTED_LEAKS } from './leaks.ts';

it('each planted leak still has its place in the source', () => {
  for (const { file, text } of Object.values(PLANTED_LEAKS)) {
    expect(readFileSync(file, 'utf8').split(text).length - 1, `${file}: ${text}`).toBe(1);
  }
});
