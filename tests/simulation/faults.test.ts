import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { PLANTED_LEAKS } from '../access/properties/planted/leaks.ts';
import { PLANTED_FAULTS } from './faults.ts';
import { PLANTED_FAULTS as OF_JOBS } from './jobs/faults.ts';
import { PLANTED_FAULTS as OF_SHARDS } from './shards/faults.ts';

it('each planted fault and leak still has its place in the source', () => {
  for (const { file, text } of [PLANTED_FAULTS, OF_JOBS, OF_SHARDS, PLANTED_LEAKS].flatMap(Object.values))
    expect(readFileSync(file, 'utf8').split(text).length - 1, `${file}: ${text}`).toBe(1);
});
