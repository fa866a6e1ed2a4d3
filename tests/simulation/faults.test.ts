import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { PLANTED_FAULTS } from './faults.ts';

it('each planted fault still has its place in the source', () => {
  for (const { file, text } of Object.values(PLANTED_FAULTS)) {
    expect(readFileSync(file, 'utf8').split(text).length - 1, `${file}: ${text}`).toBe(1);
  }
});
