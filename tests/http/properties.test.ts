import { expect, test } from 'vitest';
import { filters, urls } from '../fuzz/http.ts';

test('filters treat NULL as SQL does', async () => {
  expect(await filters({ seed: 2, cases: 400 })).toEqual({ accepted: 400 });
});

test('a damaged URL gets rows or a 400', async () => {
  expect(Object.keys(await urls({ seed: 2, cases: 3000 })).sort()).toEqual(['accepted', 'refused']);
});
